"""The extension in real LibreOffice, installed by our command into a scratch profile."""

import os
import signal
import subprocess
import sys
from zipfile import ZipFile

import pytest
import xlsxwriter

from curvesheet.udfs.hosts.calc.worker import zero_means_empty
from curvesheet.udfs.hosts.excel.addin import build_addin, current_binding, read_modules
from curvesheet.udfs.hosts.headless.recalculation import recalculate
from curvesheet.udfs.registry import FORMULAS
from curvesheet.workbooks.catalogue import BUILT, built_files
from curvesheet.xlsx.package import read_parts
from curvesheet.xlsx.patching import pack
from tests.cli.support import command
from tests.udfs.calc_support import (
    differences,
    is_running,
    linked_to,
    office_with_extension,
    one_sheet,
    running_calc,
    scratch_office,
    wait_until,
    without_cached_values,
    workers,
    write_example,
)
from tests.udfs.excel_stand_ins import Excel

VALUE_ERROR = {"error": "#VALUE!"}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    with office_with_extension(tmp_path_factory.mktemp("Jiří's office")) as folder:
        yield folder


@pytest.fixture(scope="class")
def calc(installed):
    with running_calc() as ask:
        yield ask


class TestSoundWorkbooks:
    """These share one LibreOffice, in which no formula fails: CURVESHEET_ERRORS would show it."""

    @pytest.mark.parametrize("path", built_files(), ids=lambda path: path.name)
    def test_template_recalculates_from_scratch_as_it_does_headless(self, calc, path, tmp_path):
        calc("open", without_cached_values(path, tmp_path))
        assert differences(calc, recalculate(path).cells)[:10] == []

    def test_changed_input_changes_the_results(self, calc):
        path = BUILT / "valuation.xlsx"
        changed = recalculate(path, {"guarantee": 0.035, "method": "spline"})
        assert changed["endowment"] != recalculate(path)["endowment"]
        calc("open", path)
        calc("type", 0, "guarantee", "0.035")
        calc("type", 0, "method", "spline")
        assert differences(calc, changed.cells)[:10] == []

    def test_every_example_gives_what_the_direct_call_gives(self, calc, tmp_path):
        expected = {}
        with xlsxwriter.Workbook(tmp_path / "examples.xlsx") as book:
            for name, formula in FORMULAS.items():
                expected[name] = write_example(book.add_worksheet(name), formula)
        calc("open", tmp_path / "examples.xlsx")
        # Each process has its own lists.
        del expected["CURVESHEET_ERRORS"], expected["CURVESHEET_WARNINGS"]
        assert differences(calc, expected)[:10] == []

    def test_wizard_has_the_help_and_no_name_clashes(self, calc):
        entries = calc("wizard")
        assert sorted(entry for entry in entries if entry[0] in FORMULAS) == sorted(
            [name, formula.summary, [[each.name, each.help] for each in formula.arguments]]
            for name, formula in FORMULAS.items()
        )

    def test_saved_workbook_works_in_every_host(self, calc, tmp_path):
        original, saved = BUILT / "valuation.xlsx", tmp_path / "saved.xlsx"
        calc("open", original)
        calc("save", saved)
        calc("save", tmp_path / "saved.ods")
        with ZipFile(saved) as package:
            sheet = package.read("xl/worksheets/sheet1.xml")
        assert b"ORG.CURVESHEET.FORMULAS.ENDOWMENT_FV(" in sheet

        headless = recalculate(saved)
        assert headless.problems == []
        for path in (saved, tmp_path / "saved.ods"):
            calc("open", path)
            calc("recalculate")
            assert differences(calc, headless.cells)[:10] == []

        excel = Excel()
        book = excel.open_workbook(saved)
        excel.raise_event("excelApp_WorkbookOpen", book)
        excel.raise_event("excelApp_WorkbookActivate", book)
        assert excel.dialogs == []
        assert excel.evaluate('Range("endowment").FormulaArray').startswith("=ENDOWMENT_FV(")

    def test_libreoffice_reads_the_excel_addin_intact(self, calc, tmp_path):
        """It shares no code with the library that wrote the file."""
        path = tmp_path / "curvesheet.xlam"
        path.write_bytes(build_addin(current_binding(sys.executable)))
        parts = read_parts(path)  # LibreOffice opens no add-in, so it is labelled a workbook
        parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(b".addin.", b".sheet.")
        (tmp_path / "addin.xlsm").write_bytes(pack(parts))
        calc("open", tmp_path / "addin.xlsm")
        read = calc("macros")
        for name, source in read_modules(path).items():
            code = [line for line in source.splitlines() if not line.startswith("Attribute ")]
            assert "\n".join(code) in read[name]


class TestAwkwardInputs:
    def test_bad_input_is_a_real_error_with_its_reason(self, calc):
        calc("open", "")
        calc("type", 0, "A1", "=CURVE_DF(4.2; 1)")
        calc("type", 0, "A2", "=SUM(A1; 1)")
        calc("type", 0, "A3", "=INDEX(CURVESHEET_ERRORS(ISERROR(A1)); 2; 2)")
        assert calc("shown", 0, "A1") == calc("shown", 0, "A2") == VALUE_ERROR
        assert "units=percent" in calc("shown", 0, "A3")

    def test_error_among_the_inputs_is_never_dropped(self, calc):
        calc("open", "")
        calc("type", 0, "A1", "1")
        calc("type", 0, "A2", "=NA()")
        calc("type", 0, "B1", "=SUM(CURVE_DF(0.04; A1:A2))")
        calc("type", 0, "B2", "=SUMPRODUCT(CURVE_DF(0.04; A1:A2*1))")
        assert "error" in calc("shown", 0, "B1")
        assert "error" in calc("shown", 0, "B2")

    def test_skipped_argument_and_empty_cell_mean_the_default(self, calc):
        calc("open", "")
        calc("type", 0, "A1", '=CURVE_ZERO(0.04; 5; ; "extrapolate=TRUE")')
        calc("type", 0, "A2", "=CURVE_ZERO(0.04; 5; Z1; Z2)")
        calc("type", 0, "A3", "=SWAP_RATE(0.04; 5; Z1:Z1)")
        for address in ("A1", "A2", "A3"):
            assert calc("shown", 0, address) == pytest.approx(0.04)

    def test_empty_cell_means_the_default_for_words_and_dates_only(self):
        found = {
            argument.name
            for formula in FORMULAS.values()
            for index, argument in enumerate(formula.arguments)
            if zero_means_empty(formula, index)
        }
        assert found >= {"side", "day_count", "compounding", "series", "method"}
        assert found >= {"valuation_date", "issue_date", "first_coupon"}
        assert found.isdisjoint({"strike", "alpha", "call_price", "quantiles", "va_curve"})

    def test_zero_stays_zero_where_it_is_a_number(self, calc):
        calc("open", "")
        calc("type", 0, "A2", '=BACHELIER_SWAPTION(0.04; 1; 5; 0; 0.0001; "receiver")')
        assert calc("shown", 0, "A2") == pytest.approx(0)

    def test_text_of_a_result_can_be_compared_as_the_manual_says(self, calc):
        calc("open", "")
        table = "CURVESHEET_ERRORS()"
        calc("type", 0, "A1", f'=INDEX({table}; 1; 2)&""="reason"')
        calc("type", 0, "A2", f'=MATCH("reason"; INDEX(INDEX({table}; 1; 0)&""; 0); 0)')
        assert [calc("shown", 0, "A1"), calc("shown", 0, "A2")] == [True, 2]

    def test_1904_dates_are_refused(self, calc, tmp_path):
        with xlsxwriter.Workbook(tmp_path / "old.xlsx", {"date_1904": True}) as book:
            book.add_worksheet().write_formula("A1", "=INDEX(CURVE_DF(0.04,1),1,2)", None, "")
        calc("open", tmp_path / "old.xlsx")
        assert "1899-12-30" in calc("shown", 0, "A1")

    @pytest.mark.parametrize(("addin", "ours"), [("curvesheet.xlam", True), ("other.xlam", False)])
    def test_workbook_saved_by_excel_is_rebound(self, calc, tmp_path, addin, ours):
        cells = {"A1": "=[1]!CURVE_DF(0.04,1)", "A2": '="CURVE_DF("'}
        calc("open", linked_to(addin, one_sheet(tmp_path / "excel.xlsx", cells)))
        assert (calc("shown", 0, "A1") == pytest.approx(1 / 1.04)) == ours
        assert calc("shown", 0, "A2") == "CURVE_DF("
        assert not calc("modified")


def test_worker_is_replaced_when_it_dies_and_ends_with_libreoffice(installed):
    with running_calc() as calc:
        calc("open", "")
        calc("type", 0, "A1", "=CURVE_DF(0.04; 1)")
        assert calc("shown", 0, "A1") == pytest.approx(1.04**-1)
        (first,) = workers(calc("pid"))
        os.kill(first, signal.SIGKILL)
        calc("type", 0, "A1", "=CURVE_DF(0.04; 2)")
        assert calc("shown", 0, "A1") == pytest.approx(1.04**-2)
        (second,) = workers(calc("pid"))
    wait_until(lambda: not is_running(second))


def test_libreoffice_works_when_started_from_the_active_environment(installed, tmp_path):
    path = one_sheet(tmp_path / "book.xlsx", {"A1": "=CURVE_DF(0.25,1)"})
    active = os.environ | {"PATH": f"{installed / 'venv' / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    convert = ["soffice", "--headless", "--convert-to", "csv", path]
    subprocess.run(convert, cwd=tmp_path, env=active, check=True, timeout=120)
    assert (tmp_path / "book.csv").read_text().strip() == "0.8"


def test_second_install_doctor_and_uninstall(tmp_path, monkeypatch):
    with scratch_office(tmp_path):
        for _ in range(2):
            assert command("install", "--calc").exit_code == 0
        assert "ok    LibreOffice" in command("doctor").output

        monkeypatch.delitem(FORMULAS, "CURVE_DF")
        outdated = command("doctor")
        assert outdated.exit_code == 1
        assert "run: curvesheet install --calc" in outdated.output

        assert "Removed" in command("uninstall").output
        assert list(tmp_path.glob("venv/lib/*/site-packages/*")) == []
        assert "Nothing to remove" in command("uninstall", "--calc").output
