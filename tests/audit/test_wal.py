"""SQLite's write-ahead log is copied into the database only while nobody can write."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from django.db import connection

from labqms.audit.changes import exclusive
from labqms.audit.checking import snapshot
from labqms.jobs.models import Job
from tests.database import sql

__test__ = connection.vendor == "sqlite"

HALF_A_MEGABYTE = "x" * 2**19


@pytest.fixture
def path(committed):
    sql("PRAGMA wal_checkpoint(TRUNCATE)")
    return Path(connection.settings_dict["NAME"])


def write():
    Job.objects.create(name="any", target=0, error=HALF_A_MEGABYTE)


def write_in_a_transaction():
    with exclusive():
        write()


def size_of_log(path):
    return Path(f"{path}-wal").stat().st_size


def can_write(path):
    with closing(sqlite3.Connection(path, timeout=0)) as other:
        try:
            other.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            return False
        return True


@pytest.fixture
def checkpoints(path, monkeypatch):
    """For each checkpoint, whether another connection could write as it began."""
    seen = []

    class Watched(sqlite3.Connection):
        def execute(self, statement):
            if "wal_checkpoint" in statement:
                seen.append(can_write(path))
            return super().execute(statement)

    monkeypatch.setattr(sqlite3, "connect", Watched)
    return seen


def test_sqlite_makes_no_checkpoint_by_itself(path, settings):
    settings.WAL_BYTES, before = 2**40, path.stat().st_mtime_ns
    for _ in range(12):
        write()
    assert path.stat().st_mtime_ns == before


@pytest.mark.parametrize("writer", [write, write_in_a_transaction])
def test_checkpoints_shut_writers_out_and_keep_the_log_small(path, checkpoints, settings, writer):
    for _ in range(30):
        writer()
        assert size_of_log(path) < settings.WAL_BYTES + 2**20
    assert set(checkpoints) == {False}
    assert can_write(path)
    assert Job.objects.filter(error=HALF_A_MEGABYTE).count() == 30


def test_a_long_reader_holds_up_no_writer_and_the_log_shrinks_after_it(path, settings):
    with closing(sqlite3.connect(path)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT count(*) FROM jobs_job").fetchall()
        for _ in range(20):
            write()
        assert size_of_log(path) > 2 * settings.WAL_BYTES
    write()
    assert size_of_log(path) <= settings.WAL_BYTES


def test_reading_as_a_backup_does_makes_no_checkpoint(path, checkpoints, settings):
    write()
    settings.WAL_BYTES = 0
    with snapshot():
        assert Job.objects.count() == 1
    assert checkpoints == []


def test_closing_makes_none_while_another_connection_is_open(path):
    with closing(sqlite3.connect(path)) as other:
        other.execute("SELECT count(*) FROM jobs_job").fetchall()
        write()
        before = path.stat().st_mtime_ns
        connection.close()
        assert path.stat().st_mtime_ns == before
