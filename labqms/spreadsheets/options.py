from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Options:
    """What the user says about a file. Whatever is left empty is worked out from the file."""

    sheet: str = ""
    heading_row: int | None = None
    """0 for a table with no headings."""
    mapping: Mapping[str, str] = field(default_factory=dict)
    """From a column's heading or letter to a field's name, or to "" for a column to leave out."""
    remembered: Mapping[str, str] = field(default_factory=dict)
    """The same from earlier imports, by heading alone."""
    date_order: str = ""
    decimal: str = ""
    encoding: str = ""
    separator: str = ""
    answers: Mapping[str, str] = field(default_factory=dict)
    """To the questions that a file raises about its own columns and rows, by their keys."""
    verifier: str = ""
    """The login name of whoever did the work on a worksheet."""
