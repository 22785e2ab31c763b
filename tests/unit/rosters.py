"""Reading small rosters, and following the advice that their messages give."""

import re
from dataclasses import dataclass
from io import BytesIO

from xlsxwriter import Workbook

from fabstaff.errors import InputError
from fabstaff.files.folder import FabFolder
from tests.unit.folders import write

FAB = """
name = "fab"
start = 2026-02-02
horizon_days = 14
costs = { normal_shift = 1, overtime_shift = 2, training = 3 }
work_centers = [{ id = "Litho", tools = ["LIT*"] }, { id = "Etch", tools = ["ETC*"] }]
"""
CREWS = 'shifts = { rotation_start = 2026-01-01, crews = { A = "1-", B = "-1" } }\n'
_ADVICE = re.compile(r"set (\S[^\n]*? = .*?) under \[(files\.\w+)\]")


@dataclass
class Reading:
    people: dict
    warnings: list
    notes: str
    error: str = ""

    @property
    def skills(self):
        """Everyone's centers, as in "1:Litho|Etch 2:"."""
        return " ".join(f"{id}:{'|'.join(each.qualified)}" for id, each in self.people.items())

    @property
    def crews(self):
        return " ".join(f"{id}:{each.crew}" for id, each in self.people.items())

    def advice(self, choice=0):
        """One of the lines for fab.toml that the only warning, or the error, offers."""
        (message,) = [self.error] if self.error else self.warnings
        line, section = _ADVICE.findall(message)[choice]
        return f"[{section}]\n{line}\n"


def read(path, roster, qualifications=None, settings="", **others):
    tables = {"roster": roster, "qualifications": qualifications, **others}
    tables = {name: content for name, content in tables.items() if content}
    folder = FabFolder(write(path, FAB + settings, **tables))
    diagnostics, people, error = folder.context.diagnostics, {}, ""
    try:
        people = {person.operator: person for person in folder.roster().operators}
    except InputError as refusal:
        error = str(refusal)
    return Reading(people, diagnostics.warnings, "\n".join(diagnostics.notes), error)


def book(sheets, finish=lambda sheet, workbook: None):
    """A workbook from the CSV text of each sheet. A cell that begins with ~ is struck through."""
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        struck = workbook.add_format({"font_strikeout": True})
        for title, text in sheets.items():
            sheet = workbook.add_worksheet(title)
            for row, line in enumerate(text.splitlines()):
                for column, cell in enumerate(line.split(",")):
                    sheet.write(row, column, cell.lstrip("~"), struck if "~" in cell else None)
            finish(sheet, workbook)
    return content.getvalue()
