from dataclasses import replace
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db.models import BLANK_CHOICE_DASH
from django.utils.translation import gettext_lazy as _

from labqms.pages.forms import MAX_TEXT, validate_reason
from labqms.spreadsheets.importers.base import Importer
from labqms.spreadsheets.options import Options
from labqms.workbooks import sheets
from labqms.workbooks.decoding import ENCODINGS

FROM_THE_FILE = ("", _("As the file shows"))
# A form may have 1000 fields. Any further questions come once these are answered.
QUERIES_SHOWN = 100


class FileForm(forms.Form):
    file = forms.FileField(
        label=_("File"),
        widget=forms.FileInput({"accept": ".xlsx,.xlsm,.xls,.ods,.csv,.tsv,.txt"}),
        help_text=_("Excel, OpenDocument or CSV, just as it is."),
    )

    def clean_file(self) -> UploadedFile:
        file: UploadedFile = self.cleaned_data["file"]
        sheets.check_size(file.size or 0)
        return file


class OptionsForm(forms.Form):
    """How to read the file. A column's list is named `column-KEY`, and a query's `answer-KEY`."""

    sheet = forms.ChoiceField(label=_("Sheet"), required=False)
    heading_row = forms.IntegerField(
        label=_("Row of the headings"),
        required=False,
        min_value=0,
        max_value=sheets.MAX_ROWS,
        help_text=_("0 if there are none."),
    )
    date_order = forms.ChoiceField(
        label=_("Date order"),
        required=False,
        choices=[
            FROM_THE_FILE,
            ("dmy", _("Day first: 03/04 is 3 April")),
            ("mdy", _("Month first: 03/04 is 4 March")),
        ],
    )
    decimal = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[FROM_THE_FILE, ("point", _("Point: 1,234.5")), ("comma", _("Comma: 1.234,5"))],
    )
    encoding = forms.ChoiceField(
        label=_("Encoding"), required=False, choices=[FROM_THE_FILE, *((e, e) for e in ENCODINGS)]
    )
    separator = forms.ChoiceField(
        label=_("Separator"),
        required=False,
        choices=[
            FROM_THE_FILE,
            ("comma", _("Comma")),
            ("semicolon", _("Semicolon")),
            ("tab", _("Tab")),
            ("bar", _("Vertical bar")),
        ],
    )

    def __init__(
        self, kind: type[Importer], options: Options, preview: dict[str, Any], data: Any = None
    ) -> None:
        self.options, self.preview = options, preview
        initial = {name: getattr(options, name) for name in self.base_fields}
        super().__init__(data, initial=initial | {n: preview[n] for n in ("sheet", "heading_row")})
        self.fields["sheet"].choices = [(name, name) for name in preview["sheets"]]  # type: ignore[attr-defined]
        applies = {
            "sheet": len(preview["sheets"]) > 1,
            "heading_row": kind.has_rows and preview["columns"],
            "encoding": not preview["sheets"],
            "separator": not preview["sheets"],
        }
        self.fields = {
            name: field for name, field in self.fields.items() if applies.get(name, True)
        }
        self.settings = list(self.fields)
        self._add_queries()
        for name in self.open:
            # Its question stands at the top of the page, outside the form.
            self.fields[name].widget.attrs["form"] = "options"
        offered = [("", _("Not used")), *((field.name, field.title) for field in kind.fields)]
        for column in preview["columns"]:
            label = " ".join(filter(None, (column["key"], column["heading"])))
            self.fields[f"column-{column['key']}"] = forms.ChoiceField(
                label=label, choices=offered, required=False, initial=column["field"]
            )

    def _add_queries(self) -> None:
        questions, queries = self.preview["questions"], self.preview.get("queries", {})
        self.open = {name: text for name, text in questions.items() if name in self.fields}
        self.settled = []
        for key in sorted(queries, key=lambda key: key not in questions)[:QUERIES_SHOWN]:
            text, choices = queries[key]["text"], list(queries[key]["choices"].items())
            self.fields[name := f"answer-{key}"] = forms.ChoiceField(
                label=text,
                choices=[*BLANK_CHOICE_DASH, *choices],
                required=False,
                initial=self.options.answers.get(key, ""),
            )
            if key in questions:
                self.open[name] = ""
            else:
                self.settled.append(name)

    @property
    def asked(self) -> list[tuple[forms.BoundField, str]]:
        return [(self[name], text) for name, text in self.open.items()]

    @property
    def answered(self) -> list[forms.BoundField]:
        return [self[name] for name in self.settled]

    @property
    def others(self) -> list[forms.BoundField]:
        return [self[name] for name in self.settings if name not in self.preview["questions"]]

    @property
    def columns(self) -> list[tuple[dict[str, Any], forms.BoundField]]:
        return [(column, self[f"column-{column['key']}"]) for column in self.preview["columns"]]

    def chosen(self) -> Options:
        data = self.cleaned_data
        changed = {name: data[name] for name in self.changed_data if name in self.settings}
        if changed.keys() & {"sheet", "separator"}:
            changed["heading_row"] = changed.get("heading_row")
        if "heading_row" in changed:
            return replace(self.options, **changed, mapping={}, answers={})
        corrected = {
            f":{name.removeprefix('column-')}": data[name]
            for name in self.changed_data
            if name.startswith("column-")
        }
        answers = {
            name.removeprefix("answer-"): data[name]
            for name in self.changed_data
            if name.startswith("answer-")
        }
        if corrected or answers:
            # A correction belongs to this sheet and these headings, whatever else is found next.
            changed |= {name: self.preview[name] for name in ("sheet", "heading_row")}
        mapping, answers = (
            {**self.options.mapping, **corrected},
            {**self.options.answers, **answers},
        )
        return replace(self.options, **changed, mapping=mapping, answers=answers)


class ConfirmationForm(forms.Form):
    fingerprint = forms.CharField(widget=forms.HiddenInput)
    reason = forms.CharField(
        label=_("Reason for the changes"),
        help_text=_("It is kept in the audit trail, with the file."),
        max_length=MAX_TEXT,
        validators=[validate_reason],
        required=False,
    )
