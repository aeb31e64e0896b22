"""Bad news is read or asked about wherever a register puts it, and harmless words stop nothing."""

from datetime import date

import pytest

from labqms.electrodes.models import Electrode
from labqms.standards.models import Standard
from tests.importing import exported, imported, rejected, said
from tests.office import xlsx
from tests.spreadsheets.test_questions import asked

pytestmark = pytest.mark.usefixtures("db", "clock")


def electrodes(heading, cells):
    """One that is in date for each of the cells, which have | between them."""
    rows = (f"{n},M,F,2027-01-10,{cell}\n" for n, cell in enumerate(cells.split("|"), 1))
    return f"Serial,Model,Ion,Verified,{heading}\n{''.join(rows)}"


def balance(headings, *rows):
    return f"Name,Serial,{headings}\n" + "".join(f"Balance,12,{row}\n" for row in rows)


def statuses():
    return " ".join(row["status"] for row in exported("electrodes"))


def valid_until():
    return str(Standard.objects.get().valid_until)


@pytest.mark.parametrize(
    ("heading", "cell", "end"),
    [
        *(
            ("Frequency", cell, "2026-09-03")
            for cell in ("2 per year", "2/year", "2 на рік", "two per annum", "2 р. на рік")
        ),
        ("Frequency", "4 times a year", "2026-06-03"),
        ("Frequency", "3x/yr", "2026-07-03"),
        ("Frequency", "Biennial", "2028-03-03"),
        ("Frequency", "once every 2 years", "2028-03-03"),
        ("Frequency (per year)", "4", "2026-06-03"),
        ("Frequency (times/year)", "2", "2026-09-03"),
        ("Frequency,Frequency unit", "2,per year", "2026-09-03"),
        ("Interval in years", "2", "2028-03-03"),
        ("Valid for (months)", "6", "2026-09-03"),
    ],
)
def test_a_rate_is_not_a_length(heading, cell, end):
    imported("standards", balance(f"Calibrated,{heading}", f"2026-03-03,{cell}"))
    assert valid_until() == end


@pytest.mark.parametrize("cell", ["1/2 year", "5 per year", "0 per year"])
def test_one_that_is_not_clear_is_refused(cell):
    file = balance("Calibrated,Frequency", f"2026-03-03,{cell}")
    assert "Give the interval" in rejected("standards", file)


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("Certificate", "FAILED|26-1", "unfit valid"),
        ("Свідоцтво", "забраковано|є", "unfit valid"),
        ("Meets requirements?", "No|Yes", "unfit valid"),
        ("Fit for purpose", "No|Yes", "unfit valid"),
        ("Can be used", "No|Yes", "unfit valid"),
        ("Відповідність", "ні|так", "unfit valid"),
        ("Придатний (так/ні)", "ні|так", "unfit valid"),
        ("Passed (Y/N)", "N|Y", "unfit valid"),
        ("Passed", "X|✓", "unfit valid"),
        ("P/F", "F|P", "unfit valid"),
        ("Still in use?", "N|Y", "retired valid"),
        ("Slope OK?,Resistance OK?", "Yes,No|Yes,Yes", "unfit valid"),
        ("Damaged (Y/N),Passed (Y/N)", "N,N|N,Y", "unfit valid"),
    ],
)
def test_a_verdict_is_read_where_it_is_plain(heading, cells, expected):
    imported("electrodes", electrodes(heading, cells))
    assert statuses() == expected


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Certificate", "довідка про непридатність № 17|С-18"),
        ("Result", "-|+"),
        ("Придатний", "–|так"),
        ("Notes", "Failed slope check in March|Stable"),
        ("Notes", "Does not work|"),
        ("Примітка", "списано 01.10.2026 актом № 4|"),
        ("Location", "Quarantine shelf|Room 4"),
        ("Status", "In use (lid missing)|In use"),
        ("Status", "In use - manual lost|In use"),
        ("Status", "In use (disposable tips)|In use"),
    ],
)
def test_one_that_may_be_meant_is_asked_about(heading, cells):
    file = electrodes(heading, cells)
    (key,) = asked("electrodes", file)
    imported("electrodes", file, answers={key: "unfit"})
    assert statuses() == "unfit valid"


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("№ довідки про непридатність", "Д-17|"),
        ("Decision", "Rejected due to low slope|Accepted"),
        ("Findings", '"Membrane cracked, do not use"|OK'),
        ("Рішення", "Електрод непридатний через тріщину|Електрод придатний"),
        ("QC", "✗|✓"),
        ("QC", "-|+"),
    ],
)
def test_so_is_a_column_with_bad_news_in_any_words(heading, cells):
    file = electrodes(heading, cells)
    assert "status" in asked("electrodes", file)["column:E"]
    imported("electrodes", file, answers={"column:E": "status", "status": "unfit"})
    assert statuses() == "unfit valid"


def test_however_far_down_it_stands():
    cells = "|".join(f"Order {number}" for number in range(400))
    assert "column:E" in asked("electrodes", electrodes("Action", f"{cells}|Scrapped by QM"))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Status", "Good condition|Good working order|Ready for use|добрий|Due in 10 days"),
        ("Status", "No calibration required|Working well|в доброму стані"),
        ("Notes", "No damage|Back from repair|Replaces broken no. 7|lid missing|тріщин немає"),
        ("Notes", "Keep away from light|Do not use above 40 °C|Discard if cloudy"),
        ("Result", "-|Pass"),
        ("Damaged", "-|No"),
        ("Spare?", "No"),
        ("Manual available?", "No"),
        ("Critical (Y/N)", "N"),
        ("Days left", "69 days"),
        ("Age", "2 years"),
        ("Year", "2019"),
        ("Warranty expiry", "2025-01-01"),
        ("Previous verification", "2026-01-10"),
        ("Next due,Reminder (days)", "2028-01-10,30"),
    ],
)
def test_harmless_words_stop_nothing(heading, cells):
    imported("electrodes", electrodes(heading, cells))
    assert set(statuses().split()) == {"valid"}


def test_notes_are_not_asked_about_again_when_nothing_changes():
    file = electrodes("Notes", "Failed once")
    imported("electrodes", file, answers={"status": "none"})
    assert not imported("electrodes", file).has_effect


def test_each_column_has_its_own_answers():
    file = electrodes("Status,Result", "N,N")
    assert list(asked("electrodes", file)) == ["status:E:n", "status:F:n"]
    imported("electrodes", file, answers={"status:E:n": "none", "status:F:n": "unfit"})
    assert statuses() == "unfit"


def test_a_title_may_be_the_status_of_every_row():
    file = "Перелік списаних електродів,,,,\n" + electrodes("Room", "1|2")
    assert list(asked("electrodes", file)) == ["caption:1"]
    imported("electrodes", file, answers={"caption": "yes"})
    assert statuses() == "retired retired"


def test_so_may_the_name_of_the_sheet():
    def rename(sheet):
        sheet.title = "Written off"

    file = xlsx([["Name", "Serial"], ["Balance", "1"]], rename)
    assert list(asked("standards", file)) == ["caption:0"]


def test_a_failed_or_lacking_certificate_gets_no_number():
    imported("standards", "Name,Serial,Certificate\nBalance,1,FAILED\nBalance,2,No\n")
    rows = [(row["certificate"], row["status"]) for row in exported("standards")]
    assert rows == [("", "quarantined"), ("", "in_service")]


def test_a_bare_number_of_months_is_not_dropped():
    file = electrodes("Months between checks", "6")
    assert "interval" in asked("electrodes", file)["column:E"]
    imported("electrodes", file, answers={"column:E": "interval"})
    assert Electrode.objects.get().due_on == date(2027, 7, 10)


def test_the_end_of_a_guarantee_may_be_the_only_expiry():
    assert "column:C" in asked("standards", balance("Гарантійний термін до", "01.03.2025"))
    imported("standards", balance("Due,Warranty until", "2028-01-31,2025-03-01"))


def test_an_expiry_once_opened_counts_if_it_is_the_sooner():
    imported(
        "standards",
        "Name,Lot,Expiry,Opened expiry\nBuffer,1,2028-01-31,2026-07-10\nBuffer,2,2028-01-31,\n"
        "Buffer,3,2028-01-31,2028-06-01\n",
    )
    ends = [row["valid_until"] for row in exported("standards")]
    assert ends == ["2026-07-10", "2028-01-31", "2028-01-31"]


@pytest.mark.parametrize("word", ["Yes", "on file", "є", "тавро"])
@pytest.mark.parametrize("is_one_sheet", [True, False])
def test_a_word_tells_no_certificate_from_another(word, is_one_sheet):
    rows = [f"{word},2026-08-03,2027-08-03", f"{word},2025-08-03,2026-08-03"]
    for sheet in [rows] if is_one_sheet else zip(rows):
        imported("standards", balance("Certificate,Calibrated,Due", *sheet))
        lines = "".join(f"1,M,F,{row}\n" for row in sheet)
        imported("electrodes", f"Serial,Model,Ion,Certificate,Verified,Due\n{lines}")
    assert valid_until() == str(Electrode.objects.get().due_on) == "2027-08-03"


def test_nor_does_it_replace_a_number():
    for number in ("V-1", "on file"):
        imported("standards", balance("Certificate,Calibrated", f"{number},2026-08-03"))
        imported("electrodes", electrodes("Certificate", number))
    assert [exported(kind)[0]["certificate"] for kind in ("standards", "electrodes")] == ["V-1"] * 2


@pytest.mark.parametrize(("answer", "end"), [("moved", "2026-02-11"), ("kept", "2027-11-02")])
def test_a_day_that_is_corrected_to_an_earlier_one_may_take_the_expiry_along(answer, end):
    imported("standards", balance("Certificate,Calibrated,Interval", "V-1,2026-11-02,1 year"))
    file = balance("Certificate,Calibrated", "V-1,2025-02-11")
    assert asked("standards", file) == {"expiry:2": ["kept", "moved"]}
    imported("standards", file, answers={"expiry:2": answer})
    assert valid_until() == end


def test_one_that_is_corrected_to_a_later_one_keeps_it_with_a_note():
    imported("standards", balance("Certificate,Calibrated,Interval", "V-1,2026-02-11,1 year"))
    plan = imported("standards", balance("Certificate,Calibrated", "V-1,2026-11-02"))
    assert ("still valid until" in said(plan), valid_until()) == (True, "2027-02-11")


@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        ("standards", "Asset no,Name,Serial,Calibrated\n{},Balance,12,{}\n"),
        ("electrodes", "Інв. №;Модель;Іон;Зав. №;Дата повірки\n{};ЕЛІС;F;12;{}\n"),
    ],
)
def test_another_inventory_number_may_be_another_item(kind, rows):
    imported(kind, rows.format("GL-1", "2025-02-07"))
    assert asked(kind, rows.format("GL-01", "2026-08-03")) == {}
    file = rows.format("GL-2", "2026-08-03")
    assert list(asked(kind, file)) == ["same:2"]
    assert "to tell them apart" in rejected(kind, file, answers={"same": "no"})
    imported(kind, file, answers={"same": "yes"})
    assert asked(kind, file) == {}


@pytest.mark.parametrize("status", ["valid", "In date"])
def test_an_export_comes_back_whatever_its_notes_say(bare_lab, status):
    headings = "serial,model,electrode_type,last_verified,status,notes"
    row = f"7,F-1,fluoride,2027-02-01,{status},Rejected once for its slope"
    plan = imported("electrodes", f"{headings}\n{row}")
    assert "kept only as text" in said(plan)
    assert [row["status"] for row in exported("electrodes")] == ["valid"]
