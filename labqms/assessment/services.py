from labqms.assessment import checks
from labqms.assessment.models import Pack
from labqms.audit.changes import exclusive
from labqms.jobs.services import work
from labqms.lab.models import User
from labqms.traceability.reliance import Period

PACKS_KEPT = 5


@work("self-check")
def run_self_check(_target: int) -> None:
    checks.check_the_software()


def ask_for_a_self_check() -> None:
    with exclusive():
        if not run_self_check.is_pending(0):
            run_self_check.enqueue(0)


def ask_for_a_pack(user: User, period: Period) -> Pack:
    """Anyone can, since it holds only what they can read."""
    with exclusive():
        pack = Pack.objects.create(since=period.since, until=period.until, asked_by=user)
        make_pack.enqueue(pack.pk)
    return pack


@work("make pack")
def make_pack(pk: int) -> None:
    from labqms.assessment.pack import write_pack  # late: it needs the pages of every register

    if (pack := Pack.objects.filter(pk=pk, size=None).first()) is None:
        return
    pack.path.parent.mkdir(parents=True, exist_ok=True)
    write_pack(pack.path, Period(pack.since, pack.until), pack.asked_by)
    Pack.objects.filter(pk=pk).update(size=pack.path.stat().st_size)
    for old in Pack.objects.all()[PACKS_KEPT:]:
        old.path.unlink(missing_ok=True)
        old.delete()
