from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.dispatch import Signal
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labqms.audit.changes import change, current_change, require_reason
from labqms.lab.ions import ion
from labqms.lab.models import User, today
from labqms.lab.services import refuse_future, store
from labqms.languages import phrases
from labqms.languages.notation import localised
from labqms.metrology.decimals import trimmed
from labqms.pages.parameters import as_lines
from labqms.sdk.registry import uncertainty_models
from labqms.standards import requirements
from labqms.standards.kinds import OF_AN_ION, PREPARED, Kind
from labqms.standards.models import Certificate, LogEntry, Preparation, Standard, Status, Waiver
from labqms.standards.models.preparation import KCL_VOLUME_ML, STORED
from labqms.standards.usability import obstacles

MAX_TENFOLD_STEPS = 6
WEAKEST_MOL_PER_L, STRONGEST_MOL_PER_L = Decimal("1e-12"), Decimal(30)

certified = Signal()
"""Sent inside the change that saved a `certificate`, with the `user` or other actor behind it."""
prepared = Signal()
"""Sent inside the change that registered solutions, or corrected how one was made."""
logging_by_hand = Signal()
"""Sent before a person adds or withdraws the `entry`. A receiver may raise to refuse it."""


def save_standard(user: User, standard: Standard, reason: str = "") -> None:
    with change(user, reason):
        if standard.kind == Kind.CRM and not standard.ion and not _changes(standard, "kind"):
            raise ValidationError({"ion": _("Choose the ion that it is certified for.")})
        protect_lineage(standard)
        # An assigned pX overrides the concentration, and can turn a verdict.
        if _changes(standard, "assigned_px") and not user.has_perm("lab.manage"):
            raise ValidationError({"assigned_px": _("Only a quality manager can assign a pX.")})
        store(user, "lab.keep_records" if standard.is_prepared else "lab.manage", standard, reason)
        recalculate(standard)


def protect_lineage(standard: Standard) -> None:
    if standard.is_prepared and (standard.pk is None or _changes(standard, "kind")):
        raise ValidationError({"kind": _("A solution is registered by preparing it.")})
    if _changes(standard, "kind") and standard.is_relied_on:
        raise ValidationError({"kind": _("It has been used as what it is, so its kind stays.")})
    if _changes(standard, "ion") and standard.dilutions.exists():
        raise ValidationError({"ion": _("Solutions have been made from it, so its ion stays.")})


def _changes(standard: Standard, name: str) -> bool:
    return standard.pk is not None and name in standard.touched_fields()


def set_meter_model(
    user: User, meter: Standard, name: str, parameters: Mapping[str, str], reason: str = ""
) -> None:
    if meter.kind != Kind.ION_METER:
        raise ValidationError(_("Only an ion meter has a model."))
    installed = uncertainty_models().get(name)
    if name and not (installed and installed.item.emf_of):
        raise ValidationError(_("This is not a model of a meter."))
    meter.model_parameters = (
        as_lines(installed.item.meter_parameters, parameters) if installed else ""
    )
    meter.uncertainty_model = name
    store(user, "lab.manage", meter, reason)


def save_certificate(user: User, certificate: Certificate, reason: str = "") -> None:
    with change(user, reason):
        if certificate.standard.is_prepared:
            raise ValidationError(_("A prepared solution has no certificate of its own."))
        refuse_future(certificate.issued_on, "issued_on")
        certificate.clean_fields()
        if not certificate.is_withdrawn and (gaps := certificate.gaps):
            raise ValidationError(dict.fromkeys(gaps, _("The certificate needs this.")))
        store(user, "lab.manage", certificate, reason)
        recalculate(certificate.standard)
        certified.send(Certificate, certificate=certificate, user=user)


def add_log_entry(user: User, entry: LogEntry) -> None:
    """Anyone at the bench can take an item out of use. Only a manager brings it back."""
    with change(user):
        standard = entry.standard
        standard.refresh_from_db()
        refuse_future(entry.day, "day")
        if entry.status:
            may_retire = standard.is_prepared and standard.status == Status.IN_SERVICE
            for_anyone = entry.status == Status.QUARANTINED or (
                may_retire and entry.status == Status.RETIRED
            )
            if not for_anyone and not user.has_perm("lab.manage"):
                raise ValidationError({"status": _("Only a quality manager can set this status.")})
            if any(later.day > entry.day for later in standard.status_changes()):
                raise ValidationError({"day": _("The status has changed since this day.")})
        user.require("lab.keep_records")
        logging_by_hand.send(LogEntry, entry=entry)
        write_in_log(entry)


def write_in_log(entry: LogEntry) -> None:
    """Call it inside a change whose rules have been checked."""
    entry.author = acting_user()
    entry.full_clean()
    entry.save()
    _settle_status(entry.standard)


def acting_user() -> User | None:
    """None on the command line."""
    actor = current_change().actor
    return actor if isinstance(actor, User) else None


def withdraw_log_entry(user: User, entry: LogEntry, reason: str) -> None:
    with change(user, reason):
        user.require("lab.manage")
        require_reason()
        entry.is_withdrawn = True
        logging_by_hand.send(LogEntry, entry=entry)
        strike_from_log(entry)


def strike_from_log(entry: LogEntry) -> None:
    """Call it inside a change whose rules have been checked."""
    entry.is_withdrawn = True
    entry.save(action=gettext_noop("withdrawn"))
    _settle_status(entry.standard)


def _settle_status(standard: Standard) -> None:
    standard.refresh_from_db()
    changes = standard.status_changes()
    standard.status = changes[-1].status if changes else Status.IN_SERVICE
    standard.save(action=gettext_noop("status changed"))


def waive(user: User, standard: Standard, requirement: str, justification: str) -> Waiver:
    with change(user):
        waivable = requirements.waivable(standard, standard.certificate_on(today()))
        if requirement not in waivable:
            raise ValidationError({"requirement": _("The standard does not miss this figure.")})
        waiver = Waiver(
            standard=standard,
            requirement=requirement,
            value=waivable[requirement],
            justification=justification,
            granted_by=user,
        )
        store(user, "lab.manage", waiver)
    return waiver


def withdraw_waiver(user: User, waiver: Waiver, reason: str) -> None:
    waiver.is_withdrawn = True
    store(user, "lab.manage", waiver, reason)


@dataclass(frozen=True)
class Batch:
    """A preparation, and the tenfold dilutions that follow it, each from the one before."""

    first: Preparation
    ion: str = ""
    adjuster: str = ""
    location: str = ""
    tenfold_steps: int = 0


def plan(batch: Batch) -> list[Standard]:
    """The solutions that a batch gives, with their concentrations and expiry. Nothing is saved."""
    preparation = copy(batch.first)
    if preparation.kind != Kind.SOLUTION:
        preparation.volume_ml = KCL_VOLUME_ML
    _check(preparation)
    ion_name = preparation.parent.ion if preparation.parent else batch.ion
    known = ion(ion_name)
    if preparation.kind != Kind.SOLUTION:
        steps = 0
    elif known is None:
        raise ValidationError({"ion": _("Choose the ion.")})
    elif not 0 <= batch.tenfold_steps <= MAX_TENFOLD_STEPS:
        raise ValidationError({"tenfold_steps": _("This series is too long.")})
    elif batch.tenfold_steps and not preparation.aliquot_limit_pct:
        raise ValidationError({"aliquot_limit_pct": _("The dilutions need this.")})
    else:
        steps = batch.tenfold_steps
    with translation.override(None):
        is_kcl = preparation.kind != Kind.SOLUTION
        name = str(preparation.kind.label) if is_kcl else phrases.solution_of(known)
    solutions = []
    for _step in range(1 + steps):
        _check_strength(preparation)
        preparation.solution = Standard(
            kind=preparation.kind,
            name=name,
            ion=ion_name,
            adjuster=batch.adjuster,
            location=batch.location,
            is_complete=True,
            mol_per_l=preparation.mol_per_l,
            valid_until=preparation.valid_until,
        )
        solutions.append(preparation.solution)
        preparation = _tenfold(preparation)
    return solutions


def prepare(user: User, batch: Batch) -> list[Standard]:
    with change(user):
        user.require("lab.keep_records")
        solutions = plan(batch)
        for solution in solutions:
            preparation = solution.preparation
            solution.serial = f"RM-{Standard.objects.filter(kind__in=PREPARED).count() + 1:04}"
            solution.full_clean()
            solution.save()
            preparation.prepared_by = user
            preparation.save()
        prepared.send(Preparation)
    return solutions


def correct_preparation(user: User, preparation: Preparation, reason: str) -> None:
    with change(user, reason):
        user.require("lab.keep_records")
        ancestor = preparation.parent
        if ancestor and ancestor.ion != preparation.solution.ion:
            raise ValidationError({"parent": _("It holds another ion.")})
        while ancestor:
            if ancestor == preparation.solution:
                raise ValidationError({"parent": _("A solution cannot come from itself.")})
            ancestor = ancestor.parent
        _check(preparation)
        _check_strength(preparation)
        preparation.save()
        recalculate(preparation.solution)
        prepared.send(Preparation)


def _tenfold(previous: Preparation) -> Preparation:
    return Preparation(
        method=Preparation.Method.DILUTION,
        prepared_on=previous.prepared_on,
        parent=previous.solution,
        aliquot_ml=previous.volume_ml / 10,
        aliquot_limit_pct=previous.aliquot_limit_pct,
        volume_ml=previous.volume_ml,
        flask=previous.flask,
        shelf_life_days=previous.shelf_life_days,
    )


def _check(preparation: Preparation) -> None:
    preparation.full_clean(exclude=["solution", "prepared_by"])
    refuse_future(preparation.prepared_on, "prepared_on")
    errors = {}
    for name, kinds in Preparation.SOURCES.items():
        if (used := getattr(preparation, name)) is None:
            continue
        used.refresh_from_db()
        if used.kind not in kinds:
            errors[name] = [_("This is the wrong kind of standard.")]
        elif why := obstacles(used, preparation.prepared_on):
            errors[name] = why
    if errors:
        raise ValidationError(errors)


def _check_strength(preparation: Preparation) -> None:
    strength = preparation.mol_per_l
    if strength is not None and not WEAKEST_MOL_PER_L <= strength <= STRONGEST_MOL_PER_L:
        raise ValidationError(
            _("These amounts give %(value)s mol/L, which no solution has. Check their units.")
            % {"value": localised(f"{strength:.2g}")}
        )


def settle(standard: Standard, source: Certificate | Preparation | None) -> None:
    """Take over what follows from its present certificate, or its preparation."""
    standard.is_complete = source is not None and (
        isinstance(source, Preparation) or not requirements.gaps(standard, source)
    )
    standard.valid_until = source.valid_until if source else None
    strength = source.mol_per_l if source and standard.kind in OF_AN_ION else None
    standard.mol_per_l = strength and trimmed(STORED.plus(strength))


def recalculate(standard: Standard) -> None:
    """Carry a changed certificate or preparation down to every solution made from it."""
    standard.refresh_from_db()
    settle(
        standard, standard.preparation if standard.is_prepared else standard.certificate_on(today())
    )
    standard.save(action=gettext_noop("recalculated"))
    for dilution in standard.dilutions.select_related("solution"):
        recalculate(dilution.solution)
