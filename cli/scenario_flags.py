"""The flags of `curvesheet scenarios` that say what is written."""

import re

import numpy as np

from curvesheet.core.arrays import Floats, floats
from curvesheet.core.errors import InputError, require
from curvesheet.core.schedule import require_distinct
from curvesheet.files.scenario_wide import WideLayout
from curvesheet.udfs.cells.kinds import TENOR
from curvesheet.udfs.cells.ranges import Cells


def read_tenors(flag: str, text: str) -> Floats:
    """Such as 6M,1,5Y. The item 1-30 is every whole year from 1 to 30."""
    tenors: list[float] = []
    for item in text.split(",") if text.strip() else []:
        span = re.fullmatch(r"(\d+)-(\d+)", item.strip())
        ends = [Cells.of(flag, end).number(TENOR) for end in (span.groups() if span else [item])]
        require(ends[0] <= ends[-1], f"{flag}: {{}} runs backwards", item)
        tenors += np.arange(ends[0], ends[-1] + 0.5).tolist()
    require_distinct(tenors, flag)
    return floats(tenors)


def read_layout(
    layout: str, valuation_date: str | None, currency: str | None, keep: int | None
) -> WideLayout | None:
    """None for the long layout."""
    if layout == "long":
        if valuation_date or currency:
            raise InputError("--valuation-date and --currency need --layout wide")
        return None
    if keep is not None:
        raise InputError("--keep: the wide layout has no place for weights; write all the paths")
    if not (valuation_date and currency):
        raise InputError("--layout wide: pass --valuation-date and --currency, for its headings")
    return WideLayout(Cells.of("--valuation-date", valuation_date).day(), currency)
