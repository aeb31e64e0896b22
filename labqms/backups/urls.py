from django.urls import path

from labqms.backups import views

app_name = "backups"
urlpatterns = [
    path("restores/", views.Restores.as_view(), name="restores"),
    path("restores/confirm/", views.Confirm.as_view(), name="confirm"),
]
