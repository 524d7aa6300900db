"""What the add-in's VBA sends to Python and when, run in pyOpenVBA's model of Excel."""

from dataclasses import replace

import pytest
from pyopenvba.apps.excel import Range, Worksheet
from pyopenvba.interpreter._values import EMPTY, VBAArray, VBAErrorValue

from curvesheet.udfs import LINEAR_CURVE
from curvesheet.udfs.listings import WARNINGS
from tests.udfs.excel_stand_ins import Excel, refuse

TENORS, RATES = [1.0, 2.0, 5.0, 10.0], [0.03, 0.032, 0.035, 0.04]
NOT_AVAILABLE = VBAErrorValue(2042)


@pytest.fixture
def excel():
    """With tenors in A2:A5 and rates in B2:B5, under headings."""
    excel = Excel()
    for column, values in (("A", ["years", *TENORS]), ("B", ["rate", *RATES])):
        for row, value in enumerate(values, 1):
            excel.sheet(1).set_value(f"{column}{row}", value)
    return excel


def shapes_sent(excel):
    _, arguments = excel.dll.calls[-1]
    return [(len(rows), len(rows[0])) for rows in arguments if isinstance(rows, tuple)]


def linear_curve(excel, *addresses):
    return excel.run("LINEAR_CURVE", *map(excel.cells, addresses))


@pytest.mark.parametrize(
    "addresses", [("A:A", "B:B"), ("A2:A1048576", "B2:B1048576"), ("A:A", "B2:B1048576")]
)
def test_whole_columns_are_cut_to_their_used_part(excel, addresses):
    excel.sheet(1).set_value("H300", "far from the quotes")
    assert linear_curve(excel, *addresses) == LINEAR_CURVE(TENORS, RATES)
    assert max(shapes_sent(excel)) <= (8, 1)


def test_whole_rows_are_cut_too(excel):
    excel.cells("C9:D9").vba_set("Value", 1.0)
    assert excel.run("CURVE_DF", 0.25, excel.cells("9:9"))[2:4] == pytest.approx([0.8, 0.8])
    assert shapes_sent(excel) == [(1, 6)]


def test_row_is_not_cut_shorter_than_a_calculated_row(excel):
    calculated = VBAArray([(1, 40)], items=[0.03] * 40)
    excel.run("LINEAR_CURVE", excel.cells("9:9"), calculated)
    _, (row, *_) = excel.dll.calls[-1]
    assert len(row[0]) == 42


def test_columns_of_sheets_that_are_used_differently_stay_aligned(excel):
    tenors = excel.cells("A:A")
    other = excel.workbook.vba_get("Worksheets").vba_get("Add")
    other.vba_get("Range", ["C3:C4"]).vba_set("Value", 0.03)
    excel.run("LINEAR_CURVE", tenors, other.vba_get("Range", ["C:C"]))
    _, (sent_tenors, sent_rates, *_) = excel.dll.calls[-1]
    assert [row[0] for row in sent_tenors] == ["years", *TENORS, None, None]
    assert [row[0] for row in sent_rates] == [None, None, 0.03, 0.03, None, None, None]


@pytest.mark.parametrize("rates", ["B3:B1048576", "B2:B5", "B3:B7", "B3:B8"])
def test_cutting_does_not_make_unequal_ranges_equal(excel, rates):
    assert "unequal lengths" in linear_curve(excel, "A:A", rates)[1]


def test_hidden_last_row_is_kept(excel):
    excel.cells("5:5").vba_set("Hidden", True)
    assert linear_curve(excel, "A:A", "B:B") == LINEAR_CURVE(TENORS, RATES)


@pytest.mark.parametrize("column", ["D:D", "E:E"])
def test_column_is_never_cut_to_a_single_value(excel, column):
    excel.sheet(1).set_value("D1", 0.03)
    excel.run("CURVE_DF", 0.04, excel.cells(column))
    assert shapes_sent(excel) == [(3, 1)]


def leave_uncalculated(patch, value):
    """Excel gives VBA an Empty for a formula that it has yet to calculate."""
    member = Range._vba_members["value2"]

    def read(cells):
        values = member.getter(cells)
        if not isinstance(values, VBAArray):
            return EMPTY if values == value else values
        return VBAArray(values.bounds, items=[EMPTY if v == value else v for v in values.items])

    patch.setitem(Range._vba_members, "value2", replace(member, getter=read))


@pytest.mark.parametrize("address", ["B5", "B2:B5", "B2:B9", "B:B"])
def test_no_call_until_every_input_is_calculated(excel, address):
    excel.cells("B5").vba_set("Formula", "=0.5/4")
    with pytest.MonkeyPatch.context() as patch:
        leave_uncalculated(patch, 0.125)
        assert excel.run("CURVE_DF", 0.04, excel.cells(address)) == NOT_AVAILABLE
    assert excel.dll.commands == []
    excel.run("CURVE_DF", 0.04, excel.cells(address))
    assert len(excel.dll.calls) == 1


@pytest.mark.parametrize(("windows", "calls"), [(["bosa_sdm_XL9"], 0), ([], 1)])
def test_no_call_from_the_wizard_but_one_while_a_text_file_opens(excel, windows, calls):
    excel.application.toolbar.enabled = False
    excel.dll.windows = windows
    excel.run("CURVE_DF", 0.04, 1.0)
    assert len(excel.dll.calls) == calls


def test_calling_cell_follows_the_last_argument(excel):
    excel.run("CURVE_DF", 0.04, 1.0)
    excel.call_from(excel.cells("D4:E9"), "CURVE_DF", 0.04, 1.0)
    assert [arguments[-2] for _, arguments in excel.dll.calls] == ["", "[Book2]Sheet1!D4"]


def fail_in(excel, address):
    cell = excel.cells(address)
    cell.vba_set("Formula", "=CURVE_DF(0.04,C1)")
    excel.call_from(cell, "CURVE_DF", 0.04, -float(cell.vba_get("Row")))
    return cell


def listed(excel, name="CURVESHEET_ERRORS"):
    excel.application.caller = VBAErrorValue(2023)
    return [formula for formula, _ in excel.run(name)[1:] if formula]


def test_failure_leaves_the_list_when_its_own_cell_succeeds_even_under_a_new_name(excel):
    first, _ = fail_in(excel, "D1"), fail_in(excel, "D2")
    excel.workbook.name = "Saved as.xlsx"
    excel.sheet(1).sheet.vba_set("Name", "Renamed")
    assert len(listed(excel)) == 2
    excel.raise_event("excelApp_AfterCalculate")
    excel.call_from(first, "CURVE_DF", 0.04, 1.0)
    assert len(listed(excel)) == 1


def test_a_second_call_in_one_cell_does_not_erase_what_the_first_said(excel):
    cell = excel.cells("D1")
    cell.vba_set("Formula", "=CURVE_DF(C1:C9,1)-CURVE_DF(E1:E9,1)")
    for times in ((-1.0, -2.0, 1.0), (1.0, -1.0, -2.0)):
        for time in times:
            excel.call_from(cell, "CURVE_DF", 0.04, time)
        assert listed(excel) == ["CURVE_DF", "CURVE_DF"]
        excel.raise_event("excelApp_SheetChange", excel.sheet(1).sheet, cell)
    excel.call_from(cell, "CURVE_DF", 0.04, 1.0)
    assert listed(excel) == []


def test_a_warning_outlives_a_quiet_call_in_its_cell(excel):
    cell = excel.cells("D1")
    cell.vba_set("Formula", "=NS_CURVE(A2:A5,B2:B5)-NS_CURVE(A2:A5,C2:C5)")
    tenors = VBAArray([(1, 7)], items=[1.0, 2.0, 3.0, 5.0, 10.0, 20.0, 30.0])

    def warned_after(last_rate):
        rates = VBAArray([(1, 7)], items=[0.04] * 6 + [last_rate])
        excel.call_from(cell, "NS_CURVE", tenors, rates)
        return "NS_CURVE" in listed(excel, "CURVESHEET_WARNINGS")

    assert warned_after(0.007)
    assert warned_after(0.04)
    excel.raise_event("excelApp_AfterCalculate")
    assert not warned_after(0.04)


@pytest.mark.parametrize("content", ["", "=1+1", "7"])
def test_failure_leaves_the_list_when_its_cell_is_cleared_or_overwritten(excel, content):
    fail_in(excel, "D2")
    fail_in(excel, "D1").vba_set("Formula", content)
    assert len(listed(excel)) == 1


def test_failure_of_a_call_in_a_defined_name_stays(excel):
    excel.workbook.vba_get("Names").vba_get("Add", ["discount", "=CURVE_DF(0.04,-1)"])
    fail_in(excel, "D1").vba_set("Formula", "=discount")
    assert listed(excel) == ["CURVE_DF"]


def test_warning_leaves_the_list_when_its_workbook_closes(excel, monkeypatch):
    cell = excel.cells("D1")
    cell.vba_set("Formula", "=CURVE_DF(0.04,1)")
    excel.call_from(cell, "CURVE_DF", 0.04, 1.0)
    WARNINGS.record(excel.dll.calls[-1][1][-2], "CURVE_DF", ["look"])
    assert listed(excel, "CURVESHEET_WARNINGS") == ["CURVE_DF"]
    refuse(monkeypatch, Worksheet, "range", "getter")  # as Excel does for a closed sheet
    assert listed(excel, "CURVESHEET_WARNINGS") == []
