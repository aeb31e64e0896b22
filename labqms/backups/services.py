import json
import logging
from datetime import UTC, datetime
from pathlib import Path
from zipfile import ZipFile

from django.conf import settings
from django.utils.translation import gettext as _

from labqms.audit import clock
from labqms.audit.models import Entry
from labqms.backups import schema
from labqms.backups.models import Backup
from labqms.backups.tidying import tidy
from labqms.backups.writing import ABOUT, UNZIPPABLE, write_backup
from labqms.jobs.models import Job
from labqms.lab.routine import daily

logger = logging.getLogger(__name__)

NIGHT_HOUR = 3
NIGHTLY_JOB = "nightly backup"


def take_backup(path: Path, if_faulty: Path) -> Backup:
    """A faulty one is better than none, but it neither counts nor replaces a good one."""
    checkpoint, missing, faults = write_backup(path, if_faulty)
    if missing:
        said = _(
            "Files that the records name are missing from %(home)s: %(count)s, such as %(name)s. "
            "Is it the right data folder? The rest is in %(path)s."
        )
        facts = {"home": settings.HOME, "count": len(missing), "name": missing[0]}
        raise FileNotFoundError(said % (facts | {"path": if_faulty}))
    if faults:
        said = _(
            "The backup failed its check, and replaces no earlier one. %(fault)s "
            "What there is went to %(path)s."
        )
        raise OSError(said % {"fault": faults[0], "path": if_faulty})
    where, size = str(path.resolve()), path.stat().st_size
    return Backup.objects.create(path=where, size=size, checkpoint=checkpoint)


def has_last_night_failed() -> bool:
    """And no backup has been taken since."""
    job = Job.objects.filter(name=NIGHTLY_JOB).order_by("pk").last()
    return bool(job and job.error and not Backup.objects.filter(at__gte=job.created_at).exists())


def _new_file(occasion: str) -> Path:
    folder = Path(settings.BACKUPS)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder / f"{occasion}-{clock.now():%Y%m%d-%H%M%S}.zip"


@daily(NIGHTLY_JOB, NIGHT_HOUR)
def back_up_nightly() -> None:
    tidy()
    if not settings.BACKUPS_KEPT:
        return
    path = _new_file("nightly")
    if_faulty = path.with_name("incomplete.zip")
    _make_way_for(if_faulty)
    take_backup(path, if_faulty)
    # Never the new one, whatever the clock has done.
    older = sorted(set(path.parent.glob("nightly-*.zip")) - {path}, reverse=True)
    for old in [*filter(_is_outdated, older)][settings.BACKUPS_KEPT - 1 :]:
        old.unlink()


def _make_way_for(faulty: Path) -> None:
    """Some faults never go away, and that lab too needs more than last night's backup."""
    if faulty.exists():
        day = datetime.fromtimestamp(faulty.stat().st_mtime, UTC).date()
        if day != clock.now().date():
            faulty.replace(faulty.with_stem(f"incomplete-{day:%Y%m%d}"))
    older = sorted(faulty.parent.glob("incomplete-*.zip"), reverse=True)
    for old in older[settings.BACKUPS_KEPT :]:
        old.unlink()


def _is_outdated(backup: Path) -> bool:
    """Not if it holds work that the lab now lacks, as after the restore of an earlier one."""
    try:
        with ZipFile(backup) as zipped:
            seq, digest = json.loads(zipped.read(ABOUT))["checkpoint"].split(":")
        return Entry.objects.filter(seq=int(seq), hash=digest).exists()
    except (*UNZIPPABLE, LookupError, ValueError):
        return True
    except OSError:
        return False


def upgrade() -> Path | None:
    """Brings the database up to this release. Returns the backup that was taken first, if any."""
    if schema.is_current():
        return None
    backup = None
    if schema.has_a_trail():
        backup = _new_file("before-upgrade")
        written = write_backup(backup, if_faulty=backup)
        # The faults are in the data, and refusing would only keep the lab from its records.
        if faults := [*written.faults, *(f"{name} is missing." for name in written.missing)]:
            logger.warning("%s has faults: %s, such as: %s", backup, len(faults), faults[0])
    schema.migrate()
    return backup
