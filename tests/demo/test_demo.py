from collections import Counter
from datetime import date

import pytest

from labqms import demo
from labqms.audit.checking import check
from labqms.electrodes.models import Electrode
from labqms.lab.models import User, today
from labqms.nonconformities.models import Nonconformity
from labqms.reminders.models import Notice
from labqms.schedule.due import KINDS, falling_due
from labqms.schedule.models import Plan
from labqms.schedule.outlook import Stock, lapses_ahead, lapses_of
from labqms.signing.models import Document
from labqms.trends.histories import drifting_electrodes, of_standards_at_hand
from labqms.verifications.models import Verification
from labqms.verifications.workflow import workflow
from labqms.verifications.worksheet import VerificationWorksheet
from tests.laboratory import pages_of


@pytest.mark.usefixtures("db", "clock")
@pytest.mark.slow
def test_the_demonstration_lab_has_a_past_and_is_ready_for_work():
    demo.fill(6, progress=lambda line: None)
    electrodes = Electrode.objects.all()
    assert Counter(each.status_on(today()) for each in electrodes) == {
        "unfit": 1,
        "overdue": 2,
        "due": 2,
        "valid": 1,
    }
    assert Verification.objects.filter(state="signed").count() == 1
    assert Verification.objects.last().work_day < date(2023, 4, 15)
    assert not Document.objects.filter(file="").exists()
    assert all("readings are simulated" in page for page in pages_of(Document.objects.first()))
    assert check().faults == []
    for electrode in electrodes:
        work = Verification(electrode=electrode, work_day=today())
        workflow.start(User.objects.get(username="verifier"), work)
        assert not [each for each in VerificationWorksheet(work).obstacles() if "to choose" in each]

    unfit, reference = Nonconformity.objects.order_by("number")
    assert (unfit.state, unfit.impacts.get().effect) == ("closed", "holds")
    assert (reference.state, reference.error_size) == ("open", 3)
    changed = reference.impacts.filter(effect="changes")
    assert changed.get(measurement=None).findings.startswith("Verdict: Fit → Unfit")
    assert changed.get(verification=None).through == changed.get(measurement=None).verification
    assert reference.impacts.filter(effect="holds").count() > 1
    assert [each.serial for each in drifting_electrodes()] == ["00482"]
    assert [each.model for each, series in of_standards_at_hand() if series.will_fail] == ["10 MΩ"]
    assert {item.kind for item in falling_due(today())} == KINDS.keys()
    assert lapses_ahead(today())
    assert lapses_of(Plan.objects.get(), Stock(today()))
    assert Document.objects.filter(status="superseded").exists()
    assert Notice.objects.count() == 2
