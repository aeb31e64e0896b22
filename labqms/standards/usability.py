"""Whether a standard may be used on a given day, and if not, why."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.db.models import Prefetch, QuerySet, prefetch_related_objects
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from labqms.figures import in_words
from labqms.lab.ions import ion_label
from labqms.metrology import Limits
from labqms.pages.badges import Badge
from labqms.standards import requirements
from labqms.standards.kinds import OF_AN_ION, Kind
from labqms.standards.models import LogEntry, Preparation, Standard, Status
from labqms.standards.requirements import Check


@dataclass(frozen=True)
class Purpose:
    """What the work in hand asks of its standards."""

    ion: str
    slope_mv_per_px: Decimal | None = None
    potential_limit_mv: Decimal | None = None
    is_verification: bool = True
    """Other work needs a standard's figures for its uncertainty, but sets no limits on them."""


def with_evidence(standards: QuerySet, leaving_out: Collection[int] = ()) -> list[Standard]:
    """Load the standards, all that went into them and all that `obstacles` reads, each once.

    `leaving_out` has the keys of entries in their logs that are not to count.
    """
    asked = newest = list(standards.select_related("preparation"))
    known: dict[int | None, Standard] = {}
    while newest:
        known |= {standard.pk: standard for standard in newest}
        made = [standard.preparation for standard in newest if standard.is_prepared]
        wanted = {
            getattr(each, f"{name}_id") for each in made for name in Preparation.SOURCES
        } - known.keys()
        newest = list(Standard.objects.filter(pk__in=wanted - {None}).select_related("preparation"))
    for preparation in (each.preparation for each in known.values() if each.is_prepared):
        for name in Preparation.SOURCES:
            setattr(preparation, name, known.get(getattr(preparation, f"{name}_id")))
    log = Prefetch("log", LogEntry.objects.exclude(pk__in=leaving_out))
    prefetch_related_objects(list(known.values()), "certificates", log, "waivers")
    return asked


def obstacles(standard: Standard, day: date, purpose: Purpose | None = None) -> list[str]:
    """Sentences that say why it cannot be used on that day. None means that it can."""
    found = list(_own_obstacles(standard, day, purpose))
    for source, used_on in list(lineage(standard, day))[1:]:
        why = next(_own_obstacles(source, used_on, purpose), None)
        # A stock that is used up does no harm, but doubt about it is doubt about its dilutions.
        if source.kind in OF_AN_ION and source.is_in_doubt_on(day):
            found.append(
                _("It comes from %(source)s, which was put in quarantine.") % {"source": source}
            )
        elif why:
            found.append(_("It was made with %(source)s: %(why)s") % {"source": source, "why": why})
    return list(dict.fromkeys(found))


def badge_of(standard: Standard, day: date) -> Badge:
    """A solution that is in date is still of no use if what went into it was not sound."""
    is_in_date = standard.status == Status.IN_SERVICE and day <= (standard.valid_until or day)
    any_work = Purpose(standard.ion, is_verification=False)
    if standard.is_prepared and is_in_date and obstacles(standard, day, any_work):
        return Badge(_("Source in doubt"), "bad")
    return standard.badge_on(day)


def checks_on(standard: Standard, day: date, purpose: Purpose | None = None) -> list[Check]:
    certificate = standard.certificate_on(day)
    checks = requirements.checks(standard, certificate)
    if purpose and not purpose.is_verification:
        return [replace(check, limits=Limits()) for check in checks]
    if standard.kind == Kind.CRM and certificate and certificate.relative_pct and purpose:
        slope, limit = purpose.slope_mv_per_px, purpose.potential_limit_mv
        if slope and limit is not None:
            checks.append(requirements.crm_share(certificate, slope, limit))
    return checks


def lineage(standard: Standard, day: date) -> Iterator[tuple[Standard, date]]:
    """The standard and all that went into it, each with the day on which it was used."""
    yield standard, day
    if standard.is_prepared:
        preparation = standard.preparation
        for source in (preparation.parent, preparation.balance, preparation.flask):
            if source:
                yield from lineage(source, preparation.prepared_on)


def _own_obstacles(standard: Standard, day: date, purpose: Purpose | None) -> Iterator[str]:
    if (status := standard.status_on(day)) != Status.IN_SERVICE:
        yield _("Its status is “%(status)s”.") % {"status": status.label}
    if purpose and standard.kind in OF_AN_ION and standard.ion != purpose.ion:
        yield _("It holds %(ion)s.") % {"ion": ion_label(standard.ion)}
    if not standard.is_prepared:
        yield from _of_certificate(standard, day, purpose)
    elif day < (prepared_on := standard.preparation.prepared_on):
        yield _("It was not prepared until %(day)s.") % {"day": date_format(prepared_on)}
    elif standard.valid_until and standard.valid_until < day:
        yield _("It expired on %(day)s.") % {"day": date_format(standard.valid_until)}


def _of_certificate(standard: Standard, day: date, purpose: Purpose | None) -> Iterator[str]:
    certificate = standard.certificate_on(day)
    if certificate is None:
        yield _("It has no certificate for %(day)s.") % {"day": date_format(day)}
        return
    if certificate.valid_until and certificate.valid_until < day:
        yield _("Its certificate expired on %(day)s.") % {
            "day": date_format(certificate.valid_until)
        }
    if gaps := requirements.gaps(standard, certificate):
        yield _("This is not entered: %(gaps)s.") % {"gaps": "; ".join(map(str, gaps))}
    for check in checks_on(standard, day, purpose):
        if not check.falls_short or check.waiver:
            continue
        if check.requirement == requirements.CRM_SHARE:
            yield _("Its uncertainty is more than a third of this electrode's potential limit.")
        else:
            yield _("%(figure)s is %(value)s, and the procedure asks for %(limit)s.") % {
                "figure": capfirst(check.label),
                "value": check.shown_value,
                "limit": in_words(check.limits),
            }
