"""Seeded: a known history comes back or is refused, and any bytes give a result or an error."""

import random
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from curvesheet.core.errors import InputError
from curvesheet.files.dates import is_date, read_dates
from curvesheet.files.eiopa import open_download, read_eiopa
from curvesheet.files.headings import kind_of, tenor_of
from curvesheet.files.history import read_history
from curvesheet.files.market import read_curve_file
from curvesheet.files.numerals import CELL_END, read_number, read_packed
from curvesheet.files.policies import read_policies
from curvesheet.files.reading import Reading
from curvesheet.files.scenario_reading import read_scenarios
from tests.cli.random_layouts import RandomFile

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_a_history_in_a_random_layout_comes_back_or_is_refused(tmp_path):
    path, read_back, seeds = tmp_path / "rates", 0, range(300)
    for seed in seeds:
        file = RandomFile(seed)
        path.write_bytes(file.content)
        with suppress(InputError):
            history = read_history(path, Reading())
            rates = {
                (history.dates[day].item(), round(12 * history.tenors[tenor], 9)): round(
                    100 * history.rates[day, tenor], 9
                )
                for day, tenor in np.argwhere(~np.isnan(history.rates))
            }
            assert rates == file.rates, seed
            read_back += 1
    # The rest are mostly days that could be months or years, and rightly asked about.
    assert read_back > 0.7 * len(seeds)


PIECES = [
    *(
        b"",
        b",",
        b";",
        b"\t",
        b"\n",
        b"\r",
        b'"',
        b"\0",
        b"\xff",
        b"\xef\xbb\xbf",
        b" ",
        b"%",
        b"-",
    ),
    *(b"0", b"-1", b"1e308", b"1e999", b"1e-320", b"nan", b"9" * 400, b"9" * 5000, b"45000", b"ND"),
    *(b"2024-02-30", b"2024-01-15", b"1/2/24", b"0000-00", b"10Y", b"0Y", b"1J", b"date", b"tenor"),
    *(b"sep=;\n", b"VA", b"alpha", "²".encode(), "٣".encode(), b"9" * 400 + b"Y"),
]


def damaged(content, rng):
    """With a few fields, lines or bytes changed."""
    for _ in range(rng.randint(1, 3)):
        separator = rng.choice([b",", b",", b"\n", None])
        parts = content.split(separator) if separator else [bytes([byte]) for byte in content]
        if not parts:
            break
        index, piece = rng.randrange(len(parts)), rng.choice([*PIECES, *rng.choices(parts, k=9)])
        parts[index : index + rng.choice([0, 1, 1, 1, 2, 1000])] = [piece]
        content = (separator or b"").join(parts)
    return content


EIOPA = (
    b",Euro,Austria\n,EUR_31_1_2099_SWP,AT\nUFR,3.5,3.5\nalpha,.1,.1\nVA,,\n1,.035,.03\n2,.035,.03"
)
EIOPA_CURVES = b"Country,Euro,Austria\n1,0.035,0.035\n2,0.035,0.035\n"
EIOPA_QB = b"Country,Euro_Maturities,Euro_Values\nUFR,3.5,3.5\nalpha,0.1,0.1\n1,1,0\n2,2,0\n"
SCENARIOS = (
    b"path,weight,t,deflator,zero_1\n1,.5,0,1,.03\n1,.5,1,.9,.04\n2,.5,0,1,.03\n2,.5,1,.8,.02\n"
)


def eiopa(*paths):
    return read_eiopa([open_download(path, Reading()) for path in paths], "EUR", False, Reading())


def eiopa_with_curves(path):
    (curves := path.with_name("curves.csv")).write_bytes(EIOPA_CURVES)
    return eiopa(curves, path)


# Each reader, with a sound file for a seed, gives numbers that must be finite.
READERS = {
    "history": (
        lambda seed: RandomFile(seed).content,
        lambda path: np.nanmax(read_history(path, Reading(date_order="dmy")).rates, axis=0),
    ),
    "curve": (
        lambda _: b"t,zero %,df\n1,3,0.970873786\n2Y,3,0.942595909\n",
        lambda path: read_curve_file(path, {}, Reading(), True).df(1.5),
    ),
    "policies": (
        lambda _: b'id,premium,term,guarantee\na,"1,000.5",5,2%\nb,20,10,1.5%\n',
        lambda path: read_policies(path, Reading(), False)[0].premium,
    ),
    "EIOPA's rates": (lambda _: EIOPA, lambda path: list(eiopa(path).zeros.values())),
    "EIOPA's Qb": (
        lambda _: EIOPA_QB,
        lambda path: list(eiopa_with_curves(path).parameters.values()),
    ),
    "scenarios": (
        lambda _: SCENARIOS,
        lambda path: read_scenarios(path, [1], Reading()).zero_rates(1),
    ),
}


@pytest.mark.parametrize("name", READERS)
def test_a_damaged_file_gives_finite_numbers_or_a_clear_error(tmp_path, name, seeds=range(200)):
    (sound, read), path, outcomes = READERS[name], tmp_path / "a.csv", set()
    for seed in seeds:
        rng = random.Random(seed)
        path.write_bytes(damaged(sound(seed), rng) if seed % 20 else rng.randbytes(seed))
        try:
            assert np.isfinite(read(path)).all(), seed
            outcomes.add("read")
        except InputError as error:
            assert len(str(error)) < 1000, seed
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("heading", ["9" * 100_000 + "x", "a" + "_" * 100_000 + "x"], ids=len)
def test_a_long_heading_does_not_make_a_pattern_backtrack_for_minutes(tmp_path, heading):
    (path := tmp_path / "a.csv").write_text(f"date,{heading}\n2024-01-02,4")
    with pytest.raises(InputError, match="names no tenor"):
        read_history(path, Reading())


def test_thousands_of_repeated_headings_are_refused(tmp_path):
    header = ",".join(f"h{column % 2000}" for column in range(4000))
    (path := tmp_path / "a.csv").write_text(f"{header}\n{header}\n2024-01-02,4")
    with pytest.raises(InputError, match="2 fields where the header has 4000"):
        read_history(path, Reading())


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_CELLS"])
def test_a_file_past_a_limit_is_refused_and_not_cut_short(tmp_path, monkeypatch, limit):
    days = (f"2024-01-{day:02},4.1,4.2" for day in range(1, 31))
    (path := tmp_path / "a.csv").write_text("\n".join(["date,1Y,5Y", *days]))
    assert read_history(path, Reading()).dates.size == 30
    monkeypatch.setattr(f"curvesheet.files.delimited.{limit}", 20)
    with pytest.raises(InputError, match="past the limit"):
        read_history(path, Reading())


WORDS = [*"0123456789.,-+/ %()'eEYM²٣", "20", "000", "jan", "bp", "year", " to ", "\xa0", "\u2212"]
TEXTS = st.lists(st.sampled_from(WORDS), max_size=10).map("".join)


@settings(max_examples=300)
@given(TEXTS)
def test_any_text_is_a_value_or_is_not(text):
    assert (tenor_of([text]) or 1) > 0 and kind_of([text]) is None
    with suppress(InputError):
        (day,) = read_dates([text], str, "file", Reading())
        assert is_date(text) and 1950 <= day.year <= 2199


@settings(max_examples=300)
@given(TEXTS, st.sampled_from(".,"))
def test_the_fast_way_reads_a_number_as_the_slow_way_does(text, mark):
    fast = read_packed(text + CELL_END, mark, 1)
    if fast is not None and np.isfinite(fast[0]):
        assert fast[0] == pytest.approx(read_number(text, mark), rel=1e-15)
