"""`recalc --with calc`: LibreOffice fills in what we cannot calculate, and nothing unchecked."""

import os
from pathlib import Path

import pytest
from pytest import approx

from curvesheet.core.errors import InputError
from curvesheet.udfs.hosts.calc import private_office
from curvesheet.udfs.hosts.headless.recalculation import recalculate
from tests.cli.support import command
from tests.udfs.calc_support import scratch_office
from tests.udfs.xlsx_files import cached, parts, workbook, zipped

SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"
SIX = "MDETERM({2,0;0,3})"


@pytest.fixture(autouse=True)
def users_profile(tmp_path):
    with scratch_office(tmp_path):
        yield
    assert not (tmp_path / "profile").exists()


def test_other_functions_are_filled_in_and_what_remains_is_listed(tmp_path, monkeypatch):
    cells = {
        "A1": [f"={SIX}", "=IFERROR(A1*100,0)", "=_xlfn.XLOOKUP(600,A1:A2,A1:A2)", "=MDETERM(A3)"],
        "B1": ["=IFERROR(MY_MACRO(1),0)", "=COUNT(B1)", "=MDETERM(B2)"],
        "C1": ['=IFERROR(_xlfn.WEBSERVICE("nowhere"),0)', "=IFERROR([1]Rates!A1,0)"],
        "D1": [1, "=SUBTOTAL(9,D1)", "=SUBTOTAL(9,D1:D2)", "=SUM(S:S!D1)"],
        "E1:E2#": "=_xlfn.MODE.MULT({1,1,2,2})",
        "F1:F2#": "=_xlfn.MODE.MULT({1,1,2,2,3,3})",
        "G1:G1#": f"={SIX}",
    }
    given = zipped(parts(workbook(cells)) | {"xl/vbaProject.bin": b"macros"})
    book, copy, handed = tmp_path / "in.xlsx", tmp_path / "out.xlsx", []
    book.write_bytes(given)
    real = private_office.PrivateOffice.recalculated
    monkeypatch.setattr(
        private_office.PrivateOffice,
        "recalculated",
        lambda office, data: handed.append(parts(data)) or real(office, data),
    )

    outcome = command("recalc", str(book), "--with", "calc", "-o", str(copy))
    listed = {line.partition(": ")[0] for line in outcome.stdout.splitlines() if "S!" in line}
    assert listed == {"S!B1", "S!B2", "S!B3", "S!C1", "S!C2", "S!F1:F2"}, outcome.stdout
    assert outcome.exit_code == 1 and "LibreOffice does not know MY_MACRO" in outcome.stdout
    sheet = cached(copy.read_bytes())
    cells = ("A1", "A2", "A3", "A4", "D3", "D4", "E2", "G1")
    assert [sheet[at].value for at in cells] == approx([6, 600, 600, 600, 1, 1, 2, 6])
    assert book.read_bytes() == given
    assert parts(copy.read_bytes())["xl/vbaProject.bin"] == b"macros"
    for files in handed:
        assert "xl/vbaProject.bin" not in files
        assert b"WEBSERVICE" not in files[SHEET] and b"Rates" not in files[SHEET]


def test_what_libreoffice_would_read_in_its_own_way_stays_listed():
    formulas = ["+SUM(B:B)", "+IFERROR(C1+0,0)", '+DATEVALUE("3/4/2008")', "+IF(B1,1,0)"]
    cells = {"A1": [f"={SIX}{rest}" for rest in formulas], "B1": [True, 2], "C1": "3/4/2008"}
    result = recalculate(workbook(cells | {"A5": '=VALUE("1,500")'}), with_calc=True)
    assert [problem.address for problem in result.problems] == ["S!A1", "S!A2", "S!A3", "S!A5"]
    assert result["S!A4"] == approx(7)


def with_data_table(cells, inputs):
    """The table is C5:D6."""
    files = parts(workbook(cells | {"A1": [0.04, 2], "C5": [9, 9], "D5": [9, 9]}))
    table = f'<c r="C5"><f t="dataTable" ref="C5:D6" {inputs}/>'
    return zipped(files | {SHEET: files[SHEET].replace(b'<c r="C5">', table.encode())})


CURVE = {"H1:M4": "=LINEAR_CURVE({1;5},A1*{1;1},,,3)", "G1": "=CURVE_DF(H1:M4,A2)"}


@pytest.mark.parametrize(
    ("cells", "inputs", "expected"),
    [
        (
            {"B5": [0.01, 0.02], "C4": "=G1", "D4": "=A1"},
            'r1="A1"',
            [1.01**-2, 0.01, 1.02**-2, 0.02],
        ),
        ({"B5": ["=G1", "=A2"], "C4": 1, "D4": 3}, 'dtr="1" r1="A2"', [1 / 1.04, 1.04**-3, 1, 3]),
        (
            {"B4": ["=G1", 0.01, 0.02], "C4": 1, "D4": 3},
            'dt2D="1" dtr="1" r1="A2" r2="A1"',
            [1 / 1.01, 1.01**-3, 1 / 1.02, 1.02**-3],
        ),
    ],
)
def test_a_data_table_varies_our_table_formulas(cells, inputs, expected):
    data = with_data_table(CURVE | cells | {"G2": "=SUM(C5:D6)"}, inputs)
    assert any("--with calc" in problem.reason for problem in recalculate(data).problems)
    result = recalculate(data, with_calc=True)
    assert result.problems == []
    assert [cell for row in result["S!C5:D6"] for cell in row] == approx(expected)
    assert result["S!G2"] == approx(sum(expected))


def test_iteration_settles_and_a_data_table_that_rests_on_it_is_listed():
    cells = {"F1": ["=100*G1+0.1*F2", "=F1/2"], "B5": [0.01, 0.02], "C4": "=F1"}
    cells |= {"G1": "=CURVE_DF(A1,1)", "F3": "=[1]!CURVE_DF(A1,MDETERM({2}))"}
    files = parts(with_data_table(cells, 'r1="A1"'))
    files[BOOK] = files[BOOK].replace(b"<calcPr", b'<calcPr iterate="1"')
    result = recalculate(zipped(files), with_calc=True)
    assert [problem.address for problem in result.problems] == ["S!C5:D6"]
    assert [result["S!F1"], result["S!F3"]] == approx([100 / 1.04 / 0.95, 1.04**-2], rel=1e-9)
    assert [warning.address for warning in result.warnings] == ["S!F3"]


def test_a_circle_that_does_not_settle_is_listed():
    files = parts(workbook({"A1": ["=IFERROR(A2,0)+1", "=A1"]}))
    files[BOOK] = files[BOOK].replace(b"<calcPr", b'<calcPr iterate="1"')
    problems = recalculate(zipped(files), with_calc=True).problems
    assert len(problems) == 2 and "circular reference" in problems[0].reason


def test_a_missing_libreoffice_is_named(monkeypatch):
    monkeypatch.setattr(private_office, "find_unopkg", lambda: None)
    with pytest.raises(InputError, match="LibreOffice was not found"):
        recalculate(workbook({"A1": "=1"}), with_calc=True)


def test_a_libreoffice_that_hangs_is_ended(tmp_path, monkeypatch):
    program = tmp_path / "soffice"
    program.write_text(f"#!/bin/sh\necho $$ > {tmp_path}/pid\nexec sleep 60\n")
    program.chmod(0o700)
    monkeypatch.setattr(private_office, "find_soffice", lambda: program)
    monkeypatch.setattr(private_office, "MAX_SECONDS", 2)
    with pytest.raises(InputError, match="did not finish"):
        recalculate(workbook({"A1": f"={SIX}"}), with_calc=True)
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path(tmp_path, "pid").read_text()), 0)
