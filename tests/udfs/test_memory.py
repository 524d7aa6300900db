"""A sheet's repeated calls are answered from memory, and never with another call's result."""

from datetime import date, datetime

import numpy as np
import pytest
from pytest import approx

from curvesheet import udfs
from curvesheet.core import InputError
from curvesheet.udfs.cells.ranges import serial_epoch
from curvesheet.udfs.cells.results import Report
from curvesheet.udfs.formulas import calibration
from curvesheet.udfs.registry import FORMULAS
from curvesheet.udfs.sheet_calls import MAX_TEXT, answer
from tests.support import example

REPORTS = [formula for formula in FORMULAS.values() if formula.returns is Report]
NORMAL_VOLS = [[1.0], [5.0], [10.0]], 5.0, [[0.009], [0.0085], [0.0078]]


def with_output(formula, label):
    given = example(formula) | {"output": label}
    return [given.get(argument.name) for argument in formula.arguments]


@pytest.fixture
def calibrations(monkeypatch):
    calls, calibrate = [], calibration.calibrate_hull_white

    def counted(*arguments):
        calls.append(arguments)
        return calibrate(*arguments)

    monkeypatch.setattr(calibration, "calibrate_hull_white", counted)
    return calls


@pytest.mark.parametrize("formula", REPORTS, ids=lambda formula: formula.name)
def test_each_row_on_a_sheet_is_that_of_a_fresh_report(formula):
    rows, warnings = formula.evaluate(*with_output(formula, None))
    for label, value in [*rows, ("warnings", len(warnings))]:
        answered = answer(formula, with_output(formula, label))
        if value == "n/a":
            assert "do not determine" in answered.failures[0]
        elif len(str(value)) <= MAX_TEXT:
            assert answered.rows == [[value]]
            assert len(answered.warnings) == len(warnings)


def test_a_report_is_calculated_once_for_all_its_rows(calibrations):
    # Hosts pass an argument that is left out as nothing, as None or as an empty cell.
    whole = dict(answer(udfs.HW_CALIBRATE, [0.0311, *NORMAL_VOLS]).rows)
    for label, skipped in (("a", None), ("sigma", [[None]]), ("note", "")):
        answered = answer(udfs.HW_CALIBRATE, [0.0311, *NORMAL_VOLS, skipped, label])
        assert answered.rows == [[whole[label]]]
        assert any("normal" in warning for warning in answered.warnings)
    assert len(calibrations) == 1


def test_sixty_reports_on_their_own_curves_are_kept(calibrations):
    for label in ("a", "sigma"):
        for step in range(60):
            answer(udfs.HW_CALIBRATE, [0.0201 + step / 10_000, *NORMAL_VOLS, None, label])
    assert len(calibrations) == 60


def test_any_other_change_calculates_it_again(calibrations):
    vols = [[0.2], [0.18], [0.16]]

    def sigma(options=None):
        return answer(udfs.HW_CALIBRATE, [0.0312, *NORMAL_VOLS[:2], vols, None, "sigma", options])

    first, held = sigma(), sigma("a=0.3")
    vols[1][0] = 0.19  # the same list, changed in place
    assert first != held != sigma() != first
    assert len(calibrations) == 3


def test_strict_refuses_a_report_that_was_just_calculated_without_it():
    assert answer(udfs.HW_CALIBRATE, [0.03, *NORMAL_VOLS, None, "a"]).warnings
    strict = answer(udfs.HW_CALIBRATE, [0.03, *NORMAL_VOLS, None, "a", "strict=TRUE"])
    assert strict.failures[0].startswith("strict:")


def test_true_is_not_taken_for_the_1_before_it():
    assert not answer(udfs.KUPIEC_TEST, [1.0, 100.0, 0.02]).failures
    assert "TRUE is not" in answer(udfs.KUPIEC_TEST, [True, 100.0, 0.02]).failures[0]


def test_a_serial_number_is_read_again_under_another_epoch():
    def fit(day):
        quotes = [1.0, 2.0, 3.0, 5.0, 10.0], [0.03, 0.032, 0.033, 0.036, 0.04]
        return answer(udfs.CSPA_PARAMS, [*quotes, day]).rows

    usual = fit(39_506.0)
    before = serial_epoch.set(date(1904, 1, 1))
    try:
        later = fit(39_506.0)
    finally:
        serial_epoch.reset(before)
    assert usual == fit(datetime(2008, 2, 28))
    assert later == fit(datetime(2012, 2, 29)) != usual


def test_a_curve_may_hold_numpy_numbers_but_no_function():
    curve = [[np.float64(1), np.float64(0.03)], [np.float64(5), np.float64(0.03)]]
    assert udfs.CURVE_DF(curve, 2) == approx(1.03**-2)
    with pytest.raises(InputError, match="this value is not a number"):
        udfs.CURVE_DF([[1, 0.03], [2, 0.03], [5, lambda: 0.03]], 2)
