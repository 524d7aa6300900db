"""EIOPA's downloads: the right curve under the right label, or a refusal."""

import openpyxl
import pandas as pd
import pytest

from curvesheet.core.errors import InputError
from curvesheet.core.notes import gathered_warnings
from curvesheet.files import archives
from curvesheet.files.eiopa import open_download, read_eiopa
from curvesheet.files.reading import Reading
from tests.cli.support import command
from tests.support import market_file
from tests.udfs import xlsx_files

# Made up. With a Qb of zero, every rate is the UFR.
CURVES = "Country,Euro,Austria\n1,0.035,0.035\n2,0.035,0.035\n"
PARAMETERS = "Country,Euro_Maturities,Euro_Values\nUFR,3.5,3.5\nalpha,0.1,0.1\n1,1,0\n"


def read(*paths, va=False, currency="EUR", **flags):
    reading = Reading(**flags)
    return read_eiopa([open_download(path, reading) for path in paths], currency, va, reading)


def written(path, text):
    path.write_text(text)
    return path


@pytest.fixture
def workbook(tmp_path):
    book = openpyxl.Workbook()
    sheets = {"RFR_spot_no_VA": 0.03, "RFR_spot_with_VA": 0.032, "Spot_NO_VA_shock_UP": 0.05}
    for name, rate in sheets.items():
        sheet = book.create_sheet(name)
        va = 20 if "with" in name else 0
        for row in (["", "Euro", "Austria"], ["alpha_fit", 0.1], ["VA", va], [1, rate]):
            sheet.append(row)
    book.save(path := tmp_path / "EIOPA_RFR_20990131_Term_Structures.xlsx")
    return path


def zipped(path, members):
    path.write_bytes(xlsx_files.zipped(members))
    return path


@pytest.mark.parametrize(
    ("name", "va"),
    [
        *[(name, True) for name in ("Curves_VA", "curves with va", "CurvesWithVA", "VA-2022")],
        *[(name, False) for name in ("Curves_no_VA", "curves_noVA", "without VA", "ex-va")],
    ],
)
def test_a_name_that_tells_the_adjustment_must_agree_with_the_flag(tmp_path, name, va):
    path = written(tmp_path / f"{name}.csv", CURVES)
    with gathered_warnings() as warnings:
        assert read(path, va=va).with_va == va
    assert not warnings
    with pytest.raises(InputError, match=f"it is {'with' if va else 'without'} the volatility"):
        read(path, va=not va)


def test_another_countrys_adjustment_tells_too_and_silence_is_warned_of(tmp_path):
    with pytest.raises(InputError, match="pass --va"):
        read(written(tmp_path / "a.csv", CURVES + "VA,n/a,12"))
    with gathered_warnings() as warnings:
        read(written(tmp_path / "valid.csv", CURVES))
    assert "labelled as without" in warnings[0]


def test_the_sheet_flag_is_obeyed_or_refused(workbook):
    assert read(workbook, va=True, sheet="rfr_spot_with_va").zeros == {1: 0.032}
    for sheet, message in [
        ("RFR_spot_with_VA", "pass --va"),
        ("Spot_NO_VA_shock_UP", "shocked rates"),
        ("Rates", "no sheet Rates"),
    ]:
        with pytest.raises(InputError, match=message):
            read(workbook, sheet=sheet)


def test_an_exported_shock_sheet_is_known_by_its_name_or_its_lack_of_alpha(tmp_path):
    for name, text in [("Spot_NO_VA_shock_DOWN", CURVES), ("a", CURVES + "UFR,3.5,3.5")]:
        with pytest.raises(InputError, match="shocked"):
            read(written(tmp_path / f"{name}.csv", text))


def test_parameters_must_give_the_rates(tmp_path):
    curves = written(tmp_path / "no_VA.csv", CURVES)
    assert read(curves, written(tmp_path / "p.csv", PARAMETERS)).parameters["ufr"] == 0.035
    with pytest.raises(InputError, match=r"by up to 5\.0 bp; give files of one month"):
        read(curves, written(tmp_path / "p.csv", PARAMETERS.replace("3.5", "3.45")))


def test_the_zip_is_read_within_the_limit_on_size(tmp_path, workbook, monkeypatch):
    members = {"EIOPA_RFR_20990131_PD_Cod.xlsx": "", f"x/{workbook.name}": workbook.read_bytes()}
    path = zipped(tmp_path / "download.zip", members)
    result = command("import", path, "--currency", "EUR", "--va", "-o", tmp_path / "a.xlsx")
    assert "Euro, with the volatility adjustment" in result.stdout
    assert openpyxl.load_workbook(tmp_path / "a.xlsx")["Curve"]["B2"].value == 0.032
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="bytes when unpacked"):
        read(path)


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"rates.csv": ""}, "a .zip archive; unpack it"),
        ({"1_Term_Structures.xlsx": "", "2_Term_Structures.xlsx": ""}, "unpack it, and give one"),
        ({"Term_Structures.xlsx": "text"}, "a.zip, Term_Structures.xlsx: .*damaged"),
        ({"mimetype": "", "content.xml": ""}, r"\.ods; save it as \.xlsx"),
    ],
)
def test_other_archives_are_refused_with_a_remedy(tmp_path, members, message):
    with pytest.raises(InputError, match=message):
        read(zipped(tmp_path / "a.zip", members))


def test_published_exports_pass_the_check_only_with_their_own_parameters(tmp_path):
    basic = [market_file(f"eiopa/20221231_{part}_no_VA.csv") for part in ("Curves", "Param")]
    adjusted = [market_file(f"eiopa/22_December/{part}_VA.csv") for part in ("Curves", "Param")]
    for currency in ("EUR", "CZK", "MXN", "USD"):
        assert len(read(*basic, currency=currency).zeros) == 150
    assert read(*adjusted, va=True).zeros[1] - read(*basic).zeros[1] == pytest.approx(0.0019)
    with pytest.raises(InputError, match="pass --va"):
        read(*adjusted)
    (unnamed := tmp_path / "p.csv").write_bytes(adjusted[1].read_bytes())
    with pytest.raises(InputError, match="miss the rates"):
        read(basic[0], unnamed)


def test_the_layout_of_december_2014():
    path = market_file("eiopa/EIOPA_RFR_20141231_Term_Structures.xlsx")
    sheet = pd.read_excel(path, "RFR_spot_with_VA", header=1, index_col=1)
    published = sheet["United States of America"]
    curve = read(path, va=True, currency="United States")
    assert curve.zeros == {t: published[t] for t in range(1, 151)}
    assert curve.parameters["alpha"] == pytest.approx(published["alpha_fit"])
    assert str(curve.day) == "2014-12-31"


def test_published_rates_go_only_with_the_parameters_of_their_month(tmp_path):
    parameters = market_file("eiopa/20221231_Param_no_VA.csv")
    workbook = market_file("eiopa/EIOPA_RFR_20200831_Term_Structures.xlsx")
    with pytest.raises(InputError, match="give one month"):
        read(workbook, parameters)
    lines = [f"{t:g},{zero},{zero}" for t, zero in read(workbook).zeros.items()]
    august = written(tmp_path / "no_VA.csv", "\n".join(["Country,Euro,Austria", *lines]))
    with pytest.raises(InputError, match="give files of one month"):
        read(august, parameters)
    december = read(market_file("eiopa/20221231_Curves_no_VA.csv"), parameters)
    assert december.parameters["ufr"] == 0.0345


@pytest.mark.parametrize("currency", [None, "EUR"])
def test_the_workbook_of_qb_is_refused_for_having_no_rates(tmp_path, currency):
    book = openpyxl.Workbook()
    book.active.title = "SW_Qb_no_VA"
    book.save(path := tmp_path / "Qb_SW.xlsx")
    with pytest.raises(InputError, match="vectors Qb and no rates; give EIOPA's Term_Structures"):
        read(path, currency=currency)
