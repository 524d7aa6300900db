"""With-profit endowments in force, each with its own terms."""

from dataclasses import dataclass, fields
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from curvesheet.core.arrays import Flags, Floats, Indices, floats, frozen
from curvesheet.core.daycount import Days, add_months, months_between
from curvesheet.core.errors import InputError, require
from curvesheet.core.liabilities.endowment import MAX_AGE, POLICY_RANGES, require_in_range
from curvesheet.core.liabilities.portfolio import MAX_POLICIES, require_real_participation
from curvesheet.core.limits import require_within

FREQUENCIES = (1, 2, 4, 12)
_AMOUNT = (0, 1e15, False)
# Field: lowest value, highest value, whether it is whole.
LIFE_RANGES = {
    "entry_age": (0, MAX_AGE, True),
    "policy_term": (1, MAX_AGE, True),
    "sum_assured": _AMOUNT,
    "guarantee": (-0.5, 1, False),
    "months_in_force": (0, 12 * MAX_AGE, True),
    "premium_term": (1, MAX_AGE, True),
    "death_benefit": _AMOUNT,
    "premium": _AMOUNT,
    "frequency": (1, 12, True),
    "participation": POLICY_RANGES["participation"],
    "bonus": _AMOUNT,
    "count": _AMOUNT,
    "female": (0, 1, True),
    "product": (0, MAX_POLICIES, True),
}
ROW = "policies, row {:.0f}: "


@dataclass(frozen=True, eq=False)
class LifePolicies:
    """One value of each field for each row, at the start of a month. Make it with `of`.

    Amounts are those of one policy, and `count` equal policies make the row. `premium` is yearly
    and gross, or NaN for the tariff's. `product` is the position of the policy's basis in its
    book. `rows` numbers the policies in messages.
    """

    entry_age: Floats
    policy_term: Floats
    sum_assured: Floats
    guarantee: Floats
    months_in_force: Floats
    premium_term: Floats
    death_benefit: Floats
    premium: Floats
    frequency: Floats
    participation: Floats
    bonus: Floats
    count: Floats
    female: Floats
    product: Floats
    rows: Floats

    @classmethod
    def of(
        cls,
        entry_age: ArrayLike,
        policy_term: ArrayLike,
        sum_assured: ArrayLike,
        guarantee: ArrayLike,
        months_in_force: ArrayLike = 0,
        premium_term: ArrayLike | None = None,
        death_benefit: ArrayLike | None = None,
        premium: ArrayLike | None = None,
        frequency: ArrayLike = 1,
        participation: ArrayLike = 1.0,
        bonus: ArrayLike = 0.0,
        count: ArrayLike = 1.0,
        female: ArrayLike = False,
        product: ArrayLike = 0,
        rows: ArrayLike | None = None,
    ) -> "LifePolicies":
        given = (
            entry_age,
            policy_term,
            sum_assured,
            guarantee,
            months_in_force,
            policy_term if premium_term is None else premium_term,
            sum_assured if death_benefit is None else death_benefit,
            np.nan if premium is None else premium,
            frequency,
            participation,
            bonus,
            count,
            female,
            product,
        )
        columns = np.broadcast_arrays(*map(frozen, given))
        size = columns[0].size
        if columns[0].ndim != 1 or not size:
            raise InputError("policies: give a list of at least one policy")
        require_within("policies", size, MAX_POLICIES, "split the book")
        policies = cls(*[*columns, frozen(np.arange(1, size + 1) if rows is None else rows)])
        policies._check()
        return policies

    def _check(self) -> None:
        for name in LIFE_RANGES:
            values = getattr(self, name)
            if name == "premium":
                values = np.where(np.isnan(values), 0, values)
            require_in_range(name, values, self.rows, LIFE_RANGES, "policies")
        require_real_participation(self.participation, self.rows, "policies")
        require(
            np.isin(self.frequency, FREQUENCIES),
            ROW + "frequency {:g} is not 1, 2, 4 or 12 premiums a year",
            self.rows,
            self.frequency,
        )
        require(
            self.premium_term <= self.policy_term,
            ROW + "premium_term {:g} is longer than policy_term {:g}",
            self.rows,
            self.premium_term,
            self.policy_term,
        )
        require(
            self.months_left > 0,
            ROW + "its term of {:g} years is already past, after {:g} months in force; "
            "policy_term counts from the issue",
            self.rows,
            self.policy_term,
            self.months_in_force,
        )
        require(
            self.sum_assured + self.death_benefit > 0,
            ROW + "it has neither a sum assured nor a death benefit; a term assurance needs "
            "death_benefit",
            self.rows,
        )

    @property
    def years_in_force(self) -> Indices:
        """Completed policy years."""
        return self.months_in_force.astype(np.intp) // 12

    @property
    def still_pays(self) -> Flags:
        return self.years_in_force < self.premium_term

    @property
    def months_left(self) -> Indices:
        return (12 * self.policy_term - self.months_in_force).astype(np.intp)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: np.ndarray | slice) -> "LifePolicies":
        return LifePolicies(*(getattr(self, field.name)[chosen] for field in fields(self)))


def months_since_issue(issued: Days, today: date, policy_term: Floats, rows: ArrayLike) -> Floats:
    """A month that has begun counts, since its premium is already due. One that begins today does
    not. A policy that has yet to mature keeps its last month.
    """
    day = np.datetime64(today, "D")
    require(issued <= day, ROW + "it is issued on {}, after the valuation date", rows, issued)
    months = months_between(issued, np.asarray(day))
    begun = months + (add_months(issued, months) < day)
    term = 12 * policy_term.astype(int)
    return floats(np.where(add_months(issued, term) >= day, np.minimum(begun, term - 1), begun))
