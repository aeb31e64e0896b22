from django.contrib.auth.views import LogoutView
from django.urls import include, path

from labqms.lab.views import SetUp
from labqms.site import finder, home, views

urlpatterns = [
    path("", home.Home.as_view(), name="home"),
    path("search/", finder.find, name="find"),
    path("login/", home.FrontDoor.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("set-up/<str:token>/", SetUp.as_view(), name="set-up"),
    path("", include("labqms.api.urls")),
    path("", include("labqms.assessment.urls")),
    path("", include("labqms.backups.urls")),
    path("", include("labqms.labels.urls")),
    path("", include("labqms.reminders.urls")),
    path("", include("labqms.spreadsheets.urls")),
    path("", include("labqms.schedule.urls")),
    path("", include("labqms.trends.urls")),
    path("", include("labqms.nonconformities.urls")),
    path("", include("labqms.traceability.urls")),
    path("", include("labqms.budgets.urls")),
    path("", include("labqms.measurements.urls")),
    path("", include("labqms.verifications.urls")),
    path("", include("labqms.meters.urls")),
    path("", include("labqms.signing.urls")),
    path("", include("labqms.electrodes.urls")),
    path("", include("labqms.standards.urls")),
    path("", include("labqms.lab.urls")),
    path("", include("labqms.pages.urls")),
]

handler400 = views.bad_request
handler403 = views.forbidden
handler404 = views.not_found
handler500 = views.server_error
