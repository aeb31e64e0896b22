from icalendar import Calendar

from labqms.schedule.services import make_feed


def test_a_calendar_with_nothing_due_still_has_a_component(bare_lab, client):
    feed = make_feed(bare_lab.approver)
    calendar = Calendar.from_ical(client.get(feed.path).content)
    assert [each.name for each in calendar.walk()] == ["VCALENDAR", "VTIMEZONE", "STANDARD"]
    assert set(calendar.walk("STANDARD")[0]) == {"DTSTART", "TZOFFSETFROM", "TZOFFSETTO"}
