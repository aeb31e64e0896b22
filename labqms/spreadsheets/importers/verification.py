"""Makes a draft of a filled-in worksheet, through the same steps as the worksheet's page."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from labqms.audit.changes import relayed
from labqms.bench.roles import POINTS
from labqms.electrodes.models import Electrode
from labqms.figures import shown as figure
from labqms.lab.models import User
from labqms.languages import in_every_language
from labqms.metrology.decimals import rounded
from labqms.metrology.limits import Limits
from labqms.pages.search import matching
from labqms.procedure.potential import CONTROL_PX_TOLERANCE
from labqms.signing.models import State
from labqms.spelling import as_it_looks
from labqms.spreadsheets.fields import shown
from labqms.spreadsheets.importers import worksheet_fields as lines
from labqms.spreadsheets.importers.base import Importer
from labqms.spreadsheets.importers.likeness import closest
from labqms.spreadsheets.importers.worksheet import FilledWorksheet
from labqms.spreadsheets.plans import Difference, Outcome, Remark, Row
from labqms.standards.models import Standard
from labqms.verifications.models import Reading, Use, Verification
from labqms.verifications.roles import ROLES
from labqms.verifications.workflow import workflow
from labqms.verifications.worksheet import VerificationWorksheet
from labqms.workbooks.sheets import Sheet


class Step(NamedTuple):
    """One entry to make. `make` is given the user and the verification."""

    name: str
    position: int
    difference: Difference
    make: Callable[[User, Verification], None] | None


class VerificationImporter(Importer):
    name, list_url, fields = "verification", "verifications:list", lines.ALL
    title = gettext_lazy("Verification worksheet")
    permission = "lab.verify"
    watched = (Verification, Use, Reading, Electrode, Standard)
    has_rows = False

    def make_plan(self, sheets: Sequence[Sheet]) -> None:
        self.filled = FilledWorksheet(sheets, self.vocabulary, self.options, self.plan)
        self.row = row = Row(0, {})
        self.plan.rows.append(row)
        if self.plan.is_sound:
            with self._faults_at("serial"):
                self.electrode = self._electrode()
            with self._faults_at("verifier"):
                self.verifier = self._verifier()
        if self.plan.is_sound:
            self._plan_steps()
        if self.plan.is_sound and self.steps:
            # The real steps are the check, and are then undone.
            with relayed(self.actor, self.name):
                self._note_guesses(self._take_steps())
                transaction.set_rollback(True)
        if not self.plan.is_sound:
            row.outcome = Outcome.FAULTY

    def carry_out(self, reason_for: Callable[[int], str]) -> Verification | None:
        with relayed(self.actor, reason_for(0)):
            work = self._take_steps()
            if self.plan.faults:
                raise ValidationError([fault.in_words("") for fault in self.plan.faults])
        return work

    @contextmanager
    def _faults_at(self, name: str, position: int = 0) -> Iterator[None]:
        try:
            yield
        except PermissionDenied as error:
            self.filled.fault("verifier", error)
        except ValidationError as error:
            for field, errors in error.update_error_dict({}).items():
                place = (field, 0) if field in self.vocabulary.fields else (name, position)
                self.filled.fault(place[0], " ".join(ValidationError(errors).messages), place[1])

    def _electrode(self) -> Electrode:
        values = self.filled.values
        wanted = {
            key: as_it_looks(values[key])
            for key in ("serial", "model", "manufacturer")
            if key in values
        }
        digits = "".join(each if each.isdecimal() else " " for each in values["serial"])
        found = [
            electrode
            for electrode in matching(
                Electrode.objects.select_related("datasheet"), ["serial"], digits
            )
            if all(
                as_it_looks(getattr(electrode if key == "serial" else electrode.datasheet, key))
                == text
                for key, text in wanted.items()
            )
        ]
        if not found:
            raise ValidationError(_("No such electrode is in the register. Register it first."))
        if len({each.datasheet_id for each in found}) == 1:
            found = list(closest(found, lambda each: each.serial, values["serial"]))
        if len(found) > 1:
            raise ValidationError(_("Several electrodes have this number. Give the model too."))
        return found[0]

    def _verifier(self) -> User:
        named = [
            name for name in (self.options.verifier, self.filled.values.get("verifier")) if name
        ]
        people = [self.actor] if isinstance(self.actor, User) else list(User.objects.all())
        for name in map(as_it_looks, named):
            people = [p for p in people if name in map(as_it_looks, (p.username, p.name))]
        if isinstance(self.actor, User) and not people:
            raise ValidationError(_("A worksheet is imported by the verifier that it names."))
        if len(people) != 1 or not (named or isinstance(self.actor, User)):
            raise ValidationError(
                _("Name the verifier, by the login name or full name of an account.")
            )
        return people[0]

    def _plan_steps(self) -> None:
        values = self.filled.values
        that_day = self.electrode.verifications.filter(work_day=values["work_day"])
        self.known = that_day.exclude(state__in=[State.VOID, State.SUPERSEDED]).first()
        work = self.known or Verification(electrode=self.electrode, work_day=values["work_day"])
        self.row.record, self.worksheet = work, VerificationWorksheet(work)
        self.steps = [*self._entries(work), *self._standards(), *self._readings()]
        self.row.add([step.difference for step in self.steps])
        if not self.known:
            self.row.outcome = Outcome.NEW
        elif self.steps and not self.known.is_open:
            message = _(
                "The verification of this day is approved, and differs: %(labels)s. Amend it."
            )
            labels = "; ".join(step.difference.label for step in self.steps)
            self.filled.fault("work_day", message % {"labels": labels})
        elif self.steps and self.known.state == State.SIGNED:
            self.plan.notes.append(Remark(_("It is signed, and the signature will lapse.")))

    def _entries(self, work: Verification) -> Iterator[Step]:
        for field in (*lines.PARTICULARS, *lines.LEFT_OUT, *lines.ENTRIES):
            new, old = (
                self.filled.values.get(field.name),
                getattr(work, field.name) if self.known else None,
            )
            if new is None or new == old or (field.name == "is_prepared" and not new):
                continue
            difference = Difference(
                field.title, "" if old is None else field.show(old), field.show(new)
            )
            # Particulars depend on one another, so they are entered together.
            is_entry = field in lines.ENTRIES
            yield Step(
                field.name,
                0,
                difference,
                partial(workflow.enter, **{field.name: new}) if is_entry else None,
            )

    def _standards(self) -> Iterator[Step]:
        chosen = self.worksheet.chosen if self.known else {}
        filled = self.filled
        for role in ROLES:
            if not (role in filled.values or role in filled.px or filled.readings.get(role)):
                continue
            with self._faults_at(role, 0 if role in filled.values else -1):
                standard, old = self._standard(role, chosen.get(role)), chosen.get(role)
                if standard != old:
                    difference = Difference(str(ROLES[role].label), shown(old), str(standard))
                    yield Step(
                        role, 0, difference, partial(workflow.choose, role=role, standard=standard)
                    )

    def _standard(self, role: str, chosen: Standard | None) -> Standard:
        text, px, day = self.filled.values.get(role), self.filled.px.get(role), self.worksheet.day
        if not text and px is None:
            raise ValidationError(_("Give the solution's number, or its pX."))
        pool = (
            Standard.objects.filter(kind__in=ROLES[role].kinds) if text else self.worksheet.usable
        )
        found = [each for each in pool if each.kind in ROLES[role].kinds]
        if text:
            found = [s for s in found if as_it_looks(text) in map(as_it_looks, _names_of(s))]
            if not found:
                raise ValidationError(_("No standard of this kind has this number."))
        if px is not None:
            near = Limits.around(px, CONTROL_PX_TOLERANCE)
            strengths = {each: each.px_on(day) for each in found}
            found = [each for each, own in strengths.items() if own is None or own in near]
            if not found:
                listed = "; ".join(
                    figure(rounded(own, 3)) for own in strengths.values() if own is not None
                )
                message = (
                    _("Its pX is %(px)s.")
                    if text
                    else _("No usable solution has this pX. There are: %(px)s.")
                )
                raise ValidationError(message % {"px": listed or "–"})
        if chosen and chosen in found:
            return chosen
        found = [each for each in found if not self.worksheet.obstacles_to(each)] or found
        if len(found) > 1:
            message = _("It could be any of these: %(names)s. Say which.")
            raise ValidationError(message % {"names": "; ".join(map(str, found))})
        return found[0]

    def _readings(self) -> Iterator[Step]:
        for role, readings in self.filled.readings.items():
            taken = self.worksheet.readings[role] if self.known else {}
            if (
                self.known
                and self.known.is_open
                and (kept := sorted(taken.keys() - readings.keys()))
            ):
                message = _("%(role)s: the sheet lacks %(names)s, which the draft keeps.")
                names = ", ".join(f"E{n} ({shown(taken[n])})" for n in kept)
                self.plan.notes.append(
                    Remark(message % {"role": ROLES[role].label, "names": names})
                )
            for position, mv in readings.items():
                if taken.get(position) != mv:
                    label = f"{ROLES[role].label}, E{position}"
                    take = partial(workflow.take_reading, role=role, position=position, value=mv)
                    yield Step(
                        role,
                        position,
                        Difference(label, shown(taken.get(position)), shown(mv)),
                        take,
                    )

    def _take_steps(self) -> Verification | None:
        particulars = {
            step.name: self.filled.values[step.name] for step in self.steps if not step.make
        }
        work = self.known or Verification(electrode=self.electrode, **particulars)
        with self._faults_at("serial"):
            if self.known:
                workflow.enter(self.verifier, work, **particulars)
            else:
                workflow.start(self.verifier, work)
                self._drop_guessed_solutions(work)
        if self.plan.faults:
            return None
        for step in self.steps:
            with self._faults_at(step.name, step.position):
                if step.make:
                    step.make(self.verifier, work)
        return work

    def _drop_guessed_solutions(self, work: Verification) -> None:
        given: Any = {step.name for step in self.steps}
        for role in POINTS if given.intersection(POINTS) else ():
            if role not in given:
                workflow.choose(self.verifier, work, role, None)

    def _note_guesses(self, work: Verification | None) -> None:
        uses = work.uses.filter(is_preselected=True) if work and not self.known else ()
        if guessed := [
            use.standard for use in uses if use.role not in {s.name for s in self.steps}
        ]:
            message = _(
                "The sheet does not name these, so they are guessed. Check them: %(names)s."
            )
            self.plan.notes.append(
                Remark(message % {"names": "; ".join(dict.fromkeys(map(str, guessed)))})
            )


def _names_of(standard: Standard) -> list[str]:
    return [standard.serial, *in_every_language(standard.__str__)]
