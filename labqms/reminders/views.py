from typing import Any

from django import forms
from django.conf import settings
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django.views.generic import DetailView, ListView

from labqms.lab.models import User
from labqms.pages.views import PER_PAGE, FormPage
from labqms.reminders import mail
from labqms.reminders.models import Notice


class OwnNotices:
    request: Any

    def get_queryset(self) -> QuerySet[Notice]:
        return Notice.objects.filter(person=self.request.user)


class Notices(OwnNotices, ListView):
    title = _("Reminders")
    paginate_by = PER_PAGE

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        people = User.objects.with_access().filter(is_assessor=False)
        return super().get_context_data(
            has_mail=bool(settings.EMAIL_HOST),
            undelivered=mail.undelivered().select_related("person"),
            without_address=people.filter(email=""),
        )


class NoticeDetail(OwnNotices, DetailView):
    def get_object(self, queryset: Any = None) -> Notice:
        notice: Notice = super().get_object()
        self.get_queryset().filter(pk=notice.pk).update(is_read=True)
        return notice


class MarkRead(FormPage):
    title = button = _("Mark all as read")
    form_class = forms.Form
    permission_required = "lab.take_part"
    done = _("Marked as read.")

    def perform(self, form: Any) -> str:
        self.user.notices.update(is_read=True)
        return "reminders:list"


class TryAgain(FormPage):
    title = button = _("Try again now")
    form_class = forms.Form
    done = _("Trying again. Reload this page in a moment.")

    def perform(self, form: Any) -> str:
        mail.try_again(self.user)
        return "reminders:list"
