from datetime import date
from typing import Any

from django import forms
from django.db.models import BLANK_CHOICE_DASH
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from labqms.lab.models import Customer, today
from labqms.nonconformities import listing
from labqms.nonconformities.models import Action, Impact, Nonconformity, Notification
from labqms.pages.forms import ReasonForm, RecordForm, day_field, text_field, validate_reason

GOOD_RESULTS_OFFERED = 40
Kind = Nonconformity.Kind


class FindingForm(RecordForm):
    sections = [
        ("", ["kind", "found_on", "description", "last_good_on"]),
        (_("The error, if it is known"), ["error", "error_size"]),
    ]

    class Meta(RecordForm.Meta):
        model = Nonconformity
        fields = ["kind", "found_on", "description", "last_good_on", "error", "error_size"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: Any = self.fields
        if self.instance.standard:
            kinds, others = fields["kind"], (Kind.UNFIT, Kind.LOST_VERIFICATION)
            kinds.choices = [each for each in kinds.choices if each[0] not in others]
            fields["last_good_on"] = self._last_good_result()
        else:
            del fields["kind"]
        if self.instance.verification:
            del fields["last_good_on"]
        if errors := self.instance.errors_on_offer:
            fields["error"].choices = [("", _("Not known")), *errors]
        else:
            del fields["error"], fields["error_size"]

    def _last_good_result(self) -> forms.Field:
        """Nothing is chosen in advance: the newest certificate may be the one with the bad news."""
        results = listing.good_results(self.instance.standard, today())[:GOOD_RESULTS_OFFERED]
        offered = {each.day.isoformat(): each.text for each in results}
        if day := self.instance.last_good_on:
            offered.setdefault(day.isoformat(), date_format(day))
        elif self.instance.pk:
            self.initial["last_good_on"] = "never"
        return forms.TypedChoiceField(
            label=_("Last good result"),
            choices=[*BLANK_CHOICE_DASH, *offered.items(), ("never", _("None: list all its work"))],
            coerce=lambda text: None if text == "never" else date.fromisoformat(text),
            help_text=_(
                "The work since that day is listed. Choose a result from before the fault."
            ),
        )


class CauseForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Nonconformity
        fields = ["cause", "why_no_action"]


class DecisionForm(forms.Form):
    decision = forms.ChoiceField(
        label=_("Decision"),
        choices=[*BLANK_CHOICE_DASH, *Impact.Decision.choices],
        help_text=_(
            "To repeat a verification makes its electrode due, from today until that is done. "
            "A measurement is repeated by measuring samples of the same names again."
        ),
    )
    grounds = text_field(
        _("Grounds"),
        required=False,
        validators=[validate_reason],
        help_text=_("Needed unless the result stands and the error would not change it."),
    )


class ResumeForm(ReasonForm):
    accepts_the_fault = forms.BooleanField(
        label=_("Let work resume although it is out of tolerance"), required=False
    )

    def __init__(self, *args: Any, is_out_of_tolerance: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not is_out_of_tolerance:
            del self.fields["accepts_the_fault"]


class NotificationForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Notification
        fields = ["customer", "told_on", "how"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        owners = Customer.objects.filter(
            pk__in=self.instance.nonconformity.impacts.values("customer")
        )
        self.fields["customer"].queryset = owners  # type: ignore[attr-defined]


class ActionForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Action
        fields = ["text", "owner", "deadline", "review_by"]


class DoneForm(forms.Form):
    done_on = day_field(_("Done on"), initial=today)


class ReviewForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Action
        fields = ["reviewed_on", "is_effective", "evidence"]
