"""`doctor` for Excel, with stand-ins for the registry and for Excel. See also tests/windows."""

import sys
from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest import mock

import pytest
from openpyxl.utils import range_boundaries

from curvesheet.cli import excel_checks
from curvesheet.udfs.hosts.excel import acceptance, addin, windows_registry
from curvesheet.udfs.hosts.headless.recalculation import recalculate
from curvesheet.udfs.registry import FORMULAS
from curvesheet.workbooks.book import Book
from curvesheet.workbooks.catalogue import built_files
from curvesheet.workbooks.style import TEXT
from tests.cli.support import command
from tests.udfs.xlsx_files import parts, zipped

pytestmark = pytest.mark.usefixtures("no_other_programs")

POLICY = r"HKCU\Software\Policies\Microsoft\Office\16.0"
OWN = r"HKCU\Software\Microsoft\Office\16.0"
DEFENDER = r"HKLM\Software\Policies\Microsoft\Windows Defender"
RULES = rf"{DEFENDER}\Windows Defender Exploit Guard\ASR\Rules"
CHILD_PROCESSES = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"


@pytest.fixture(autouse=True)
def registry(monkeypatch):
    keys = defaultdict(dict)
    keys[r"HKCR\Excel.Application\CurVer"][""] = "Excel.Application.16"
    monkeypatch.setattr(windows_registry, "values", lambda path: keys.get(path, {}))
    monkeypatch.setattr(
        windows_registry, "subkeys", lambda path: [k for k in keys if k.startswith(f"{path}\\")]
    )
    return keys


def test_doctor_passes_a_fresh_install_and_says_what_is_untested(installed):
    result = command("doctor")
    assert result.exit_code == 0
    assert "ok    Excel" in result.output
    assert "without Excel itself" in result.output


def other_xlwings(installed, _):
    binding = replace(addin.current_binding(sys.executable), dll64="xlwings64-0.30.1.dll")
    installed.write_bytes(addin.build_addin(binding))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (other_xlwings, "built for xlwings 0.30.1"),
        (lambda _, patch: patch.setattr(sys, "executable", "other.exe"), "another Python"),
        (lambda _, patch: patch.delitem(FORMULAS, "CURVE_DF"), "another version of Curvesheet"),
        (lambda path, _: path.write_text("?"), "damaged"),
        (lambda path, _: next(path.parents[4].glob("*.dll")).unlink(), "--force-reinstall"),
    ],
)
def test_doctor_names_the_fault(installed, monkeypatch, spoil, words):
    spoil(installed, monkeypatch)
    result = command("doctor")
    assert result.exit_code == 1
    assert words in result.output


@pytest.mark.parametrize(
    ("key", "name", "value", "words"),
    [
        (rf"{POLICY}\Excel\Security", "requireaddinsig", 1, "must be signed"),
        (rf"{POLICY}\Common\Security", "requirealwaysonmacrosig", 1, "a company policy"),
        (rf"{OWN}\Excel\Security", "disablealladdins", 1, "Trust Center"),
        (rf"{POLICY}\Common".replace("HKCU", "HKLM"), "vbaoff", 1, "VBA is switched off"),
        (RULES, CHILD_PROCESSES, "1", "may not start other programs"),
        (RULES, "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b", 6, "may not call DLLs"),
        (rf"{DEFENDER}\Policy Manager", "asrrules", f"x=2|{CHILD_PROCESSES.upper()}=1", "block"),
    ],
)
def test_blocking_setting_is_named_with_its_place(installed, registry, key, name, value, words):
    registry[key][name] = value
    result = command("doctor")
    (fault,) = (line for line in result.output.splitlines() if line.startswith("FAULT"))
    assert result.exit_code == 1
    assert words in fault
    assert key in fault


def test_settings_that_do_not_block_are_not_reported(installed, registry):
    plain = command("doctor").output
    registry[RULES][CHILD_PROCESSES] = "2"  # audit
    registry[rf"{OWN}\Excel\Security"]["requireaddinsig"] = 1
    registry[rf"{POLICY}\Excel\Security"] |= {"requireaddinsig": 0, "vbawarnings": 4}
    registry[rf"{POLICY}\Excel\Security".replace("16.0", "15.0")]["disablealladdins"] = 1
    assert command("doctor").output == plain


def test_signed_addin_meets_the_demand_for_a_signature(installed, registry, monkeypatch):
    registry[rf"{POLICY}\Excel\Security"]["requireaddinsig"] = 1
    monkeypatch.setattr(excel_checks, "is_signed", lambda _: True)
    assert command("doctor").exit_code == 0


def test_addin_that_excel_has_disabled(installed, registry):
    item = bytes(12) + str(installed).lower().encode("utf-16-le")
    registry[rf"{OWN}\Excel\Resiliency\DisabledItems"]["1a2b"] = item
    assert "Disabled Items" in command("doctor").output


def test_target_must_be_loaded_and_trusted(installed, registry, tmp_path):
    folder = tmp_path / "add-ins" / "ours"
    assert command("doctor", "--target", folder).exit_code == 1
    command("install", "--target", folder)
    assert "does not load the add-in" in command("doctor", "--target", folder).output

    registry[rf"{OWN}\Excel\Options"]["open2"] = f'/R "{folder / "curvesheet.xlam"}"'
    registry[rf"{POLICY}\Excel\Security"]["vbawarnings"] = 3
    result = command("doctor", "--target", folder)
    assert result.exit_code == 0
    assert "not a trusted location" in result.output

    location = {"path": str(folder.parent), "allowsubfolders": 1}
    registry[rf"{OWN}\Excel\Security\Trusted Locations\Location9"] = location
    assert "not a trusted location" not in command("doctor", "--target", folder).output
    registry[rf"{POLICY}\Common\Security\Trusted Locations"]["allow user locations"] = 0
    assert "not a trusted location" in command("doctor", "--target", folder).output


calculated = cache(recalculate)


class FakeExcel:
    """Answers as Excel's object model does, with the values of a headless recalculation."""

    def __init__(self):
        self.opened, self.spoilt, self.Workbooks, self.Quit = [], {}, self, mock.Mock()

    def Open(self, path, _update_links, _read_only):
        self.opened.append(Path(path))
        return mock.Mock(
            Worksheets=lambda name: mock.Mock(Range=lambda area: self.read(name, area))
        )

    def CalculateFull(self):
        self.cells = calculated(self.opened[-1]).cells

    def read(self, sheet, area):
        *_, width, height = range_boundaries(area)
        cells = self.cells[sheet] | self.spoilt.get(sheet, {})
        rows = [[cells.get((r, c)) for c in range(width)] for r in range(height)]
        return mock.Mock(Value2=rows)


@pytest.fixture
def excel(installed, monkeypatch):
    excel = FakeExcel()
    monkeypatch.setitem(sys.modules, "pywintypes", mock.Mock(com_error=OSError))
    monkeypatch.setitem(sys.modules, "win32com.client", mock.Mock(DispatchEx=lambda _: excel))
    monkeypatch.setattr(acceptance, "recalculate", calculated)
    return excel


def test_flawless_excel_passes_on_every_template(excel, installed):
    result = command("doctor", "--excel")
    assert result.exit_code == 0, result.output
    assert excel.opened == [installed, *built_files()]
    assert result.output.count("cells agree") == len(built_files())
    assert excel.AutomationSecurity == 2  # msoAutomationSecurityByUI
    excel.Quit.assert_called_once()


@pytest.fixture
def small_template(tmp_path, monkeypatch):
    """Its cached result is wrong, as one from another computer may be."""
    book = Book("Small")
    sheet = book.sheet("S")
    sheet.formulas("A1", "=CURVE_DF(0.04,1)")
    sheet.table("A3", "=CURVESHEET_ERRORS(A1)", 20, [TEXT, TEXT])
    sheet.table("C3", "=CURVESHEET_WARNINGS(A1)", 20, [TEXT, TEXT])
    right = parts(book.to_bytes())
    assert b"<v>0.96" in right["xl/worksheets/sheet1.xml"]
    wrong = {name: part.replace(b"<v>0.96", b"<v>0.7") for name, part in right.items()}
    (tmp_path / "small.xlsx").write_bytes(zipped(wrong))
    monkeypatch.setattr(excel_checks, "built_files", lambda: [tmp_path / "small.xlsx"])


@pytest.mark.parametrize(
    ("spoilt", "exit_code", "words"),
    [
        ({(3, 0): "NS_CURVE", (3, 3): "an old warning"}, 0, "cells agree"),
        ({(0, 0): 0.96155}, 1, "S!A1: 0.96155, not 0.961538"),
        ({(0, 0): -2146826273}, 1, "S!A1: an error value"),
        ({(0, 1): 1.0}, 1, "S!B1"),
    ],
)
def test_cells_are_compared_but_not_the_lists(excel, small_template, spoilt, exit_code, words):
    excel.spoilt["S"] = spoilt
    result = command("doctor", "--excel")
    assert result.exit_code == exit_code
    assert words in result.output


def test_excel_is_not_started_against_a_policy_of_office(excel, registry):
    registry[rf"{POLICY}\Excel\Security"]["requireaddinsig"] = 1
    assert command("doctor", "--excel").exit_code == 1
    assert excel.opened == []


def test_a_run_in_excel_settles_whether_defender_excludes_us(excel, small_template, registry):
    registry[RULES][CHILD_PROCESSES] = "1"
    result = command("doctor", "--excel")
    assert result.exit_code == 0
    assert CHILD_PROCESSES in result.output


def test_doctor_excel_fails_where_excel_cannot_run(monkeypatch):
    monkeypatch.setattr("platform.system", lambda: "Darwin")
    result = command("doctor", "--excel")
    assert result.exit_code == 1
    assert "needs Windows" in result.output
