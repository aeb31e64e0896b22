"""The fields of a register, and how each reads a cell."""

from labqms.spreadsheets.fields.amounts import (
    Amount,
    Certified,
    Figure,
    Limit,
    Quantity,
    Tolerance,
    Whole,
)
from labqms.spreadsheets.fields.base import Field, Habits, Noted, Unread, shown
from labqms.spreadsheets.fields.choices import Choice, Flag, Unknown, spelt
from labqms.spreadsheets.fields.days import Day
from labqms.spreadsheets.fields.intervals import Interval, Period
from labqms.spreadsheets.fields.statuses import Status
from labqms.spreadsheets.fields.texts import Name, Notes, Serial, Text, identifies, is_no_number
from labqms.spreadsheets.meanings import Meaning

__all__ = [
    "Amount",
    "Certified",
    "Choice",
    "Day",
    "Field",
    "Figure",
    "Flag",
    "Habits",
    "Interval",
    "Limit",
    "Meaning",
    "Name",
    "Noted",
    "Notes",
    "Period",
    "Quantity",
    "Serial",
    "Status",
    "Text",
    "Tolerance",
    "Unknown",
    "Unread",
    "Whole",
    "identifies",
    "is_no_number",
    "shown",
    "spelt",
]
