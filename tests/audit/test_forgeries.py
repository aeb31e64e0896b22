"""Forgeries that are made to fall where a check might not look."""

import pytest
from django.db import IntegrityError, connection, transaction

from labqms.audit import checking, encoding, triggers
from labqms.audit.checking import check
from labqms.audit.models import Entry
from labqms.electrodes.services import save_electrode
from tests.database import drop_guards, sql
from tests.laboratory import documents_of

IS_SQLITE = connection.vendor == "sqlite"
UPDATE = "audit_entry_no_update"


def faults():
    return "\n".join(check().faults)


def slip_in(seq, electrode):
    sql(
        "INSERT INTO audit_entry (seq, version, at, actor, action, model, object_id, label,"
        " subject, \"before\", \"after\", reason, hash) VALUES (%s, 1, '2027-03-15 10:00:00', 'x',"
        " 'changed', 'electrodes.electrode', %s, '', '', '{}', %s, '', 'junk')",
        *(seq, electrode.pk, '{"due_on":"2030-01-01"}'),
    )
    sql("UPDATE electrodes_electrode SET due_on = '2030-01-01'")


@pytest.mark.parametrize("seq", [0, *([10.5, 11.5, 7000.5, 1e30, "last", b"9"] * IS_SQLITE)])
def test_an_entry_with_no_place_in_the_chain_is_named_and_vouches_for_nothing(
    lab, monkeypatch, as_user, seq
):
    monkeypatch.setattr(checking, "CHUNK", 10)
    slip_in(seq, lab.electrode)
    lab.edit(lab.electrode, save_electrode, location="Room 2")  # honest work goes on
    stray, forged = check().faults
    assert "was slipped in" in stray
    assert "due_on was '2030-01-01'" in forged
    assert as_user(lab.manager).get("/audit/").status_code == 200


if IS_SQLITE:

    @pytest.mark.parametrize(
        ("statement", "named"),
        [
            ("UPDATE electrodes_electrode SET is_retired = 2", "is_retired is 2"),
            ("UPDATE lab_authorisation SET is_withdrawn = 'no'", "is_withdrawn is 'no'"),
            ("UPDATE lab_authorisation SET valid_from = CAST(valid_from AS BLOB)", "from is b'"),
            ("UPDATE audit_entry SET at = replace(at, ' ', 'T') WHERE seq = 3", "3 was altered"),
            ("UPDATE audit_entry SET at = CAST(at AS BLOB) WHERE seq = 3", "3 was altered"),
        ],
    )
    def test_a_value_that_reads_as_before_but_is_not_found_as_before(lab, statement, named):
        drop_guards()
        sql(statement)
        assert named in faults()


@pytest.mark.parametrize("key", ["id", "NULL", *(["id + 0.5", "'x'"] * IS_SQLITE)])
def test_a_row_that_hides_behind_its_key_in_a_table_made_anew(lab, key):
    table = "lab_authorisation"
    if not IS_SQLITE:
        sql("SET CONSTRAINTS ALL IMMEDIATE")
    sql(f"CREATE TABLE copied AS SELECT * FROM {table}")
    sql(f"DROP TABLE {table}")
    sql(f"ALTER TABLE copied RENAME TO {table}")
    columns = "activity, valid_from, evidence, is_withdrawn, person_id"
    sql(f"INSERT INTO {table} (id, {columns}) SELECT {key}, {columns} FROM {table} LIMIT 1")
    assert "it is not in the trail" in faults()


def replaced(trigger):
    return [f"DROP TRIGGER {UPDATE}", f"CREATE TRIGGER {trigger}"]


REFUSE = "SELECT RAISE(ABORT, 'The audit trail can only be appended to.');"
ON_SQLITE = [
    replaced(f"{UPDATE} BEFORE UPDATE ON audit_entry BEGIN SELECT 1; END"),
    replaced(f"{UPDATE.upper()} BEFORE UPDATE ON audit_entry WHEN 0 BEGIN {REFUSE} END"),
    replaced(f"{UPDATE} BEFORE UPDATE ON jobs_pulse BEGIN {REFUSE} END"),
]
REPLACE = f"CREATE OR REPLACE TRIGGER {UPDATE} BEFORE"
ON_POSTGRESQL = [
    [f"ALTER TABLE audit_entry DISABLE TRIGGER {UPDATE}"],
    [f"ALTER TABLE audit_entry ENABLE REPLICA TRIGGER {UPDATE}"],
    ["ALTER TABLE audit_entry ENABLE TRIGGER USER", "SET LOCAL session_replication_role = replica"],
    [
        "CREATE OR REPLACE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql"
        " AS 'BEGIN RETURN NULL; END'"
    ],
    [f"{REPLACE} UPDATE ON audit_entry WHEN (false) EXECUTE FUNCTION audit_refuse()"],
    [f"{REPLACE} UPDATE OF version ON audit_entry EXECUTE FUNCTION audit_refuse()"],
    [f"{REPLACE} TRUNCATE ON audit_entry EXECUTE FUNCTION audit_refuse()"],
]


@pytest.mark.parametrize("statements", ON_SQLITE if IS_SQLITE else ON_POSTGRESQL)
def test_a_guard_that_guards_nothing_is_a_fault_and_its_repair_is_recorded(bare_lab, statements):
    for statement in statements:
        sql(statement)
    sql("UPDATE audit_entry SET actor = actor")
    assert "guard on the trail was altered" in faults()
    triggers.install()
    assert (check().faults, check().warnings) == ([], [])
    assert Entry.objects.latest("seq").action == "altered guard on the trail put back"
    with pytest.raises(IntegrityError), transaction.atomic():
        sql("UPDATE audit_entry SET actor = actor")


def test_a_trail_rewritten_with_sound_hashes_disagrees_with_its_documents(lab):
    certificate = documents_of(lab.verify())["certificate"]
    drop_guards()
    sql("UPDATE audit_entry SET reason = 'forged' WHERE seq = 3")
    previous = encoding.GENESIS
    for entry in Entry.objects.order_by("seq"):
        previous = entry.hash_after(previous)
        sql("UPDATE audit_entry SET hash = %s WHERE seq = %s", previous, entry.seq)
    protocol, said = check().faults
    assert "signing_document" in protocol
    assert certificate.number in said
    assert said.endswith(f"its checkpoint {certificate.checkpoint} is not in the trail.")


def test_a_trigger_that_labqms_did_not_install_is_named(lab):
    if connection.vendor == "sqlite":
        sql("CREATE TRIGGER swallow BEFORE INSERT ON audit_entry BEGIN SELECT RAISE(IGNORE); END")
    else:
        sql("CREATE TRIGGER swallow BEFORE INSERT ON audit_entry EXECUTE FUNCTION audit_refuse()")
    assert ["trigger, swallow," in each for each in checking.check().warnings] == [True]
