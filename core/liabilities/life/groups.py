"""Policies that fare alike on every path, and so share the work on the paths."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from curvesheet.core.arrays import Floats, Indices, floats
from curvesheet.core.liabilities.life.assumptions import Assumptions
from curvesheet.core.liabilities.life.book import LifeBook

# Policies × months in one block, to stay in the processor's cache.
_BLOCK_CELLS = 40_000


@dataclass(frozen=True, eq=False)
class Group:
    """Policies of one product, guarantee, participation and anniversary month.

    `positions` are in the book, in rising order of `months_left`. `elapsed` months of the running
    policy year are past. The group's years count from that year, and its months from today.

    A policy's lapses are its own, and the group's come on top. As a rule the group's are the
    dynamic ones. A change to the total rate does not split like that. Then the group has all the
    lapses, and its policies share a `duration` in the lapse table too.
    """

    positions: Indices
    months_left: Indices
    assumed: Assumptions
    guarantee: Floats
    participation: Floats
    elapsed: int
    duration: int | None

    @property
    def months(self) -> int:
        return int(self.months_left[-1])

    @cached_property
    def year_of_month(self) -> Indices:
        return (self.elapsed + np.arange(self.months)) // 12

    @cached_property
    def anniversaries_passed(self) -> Indices:
        """At the end of each month."""
        return (self.elapsed + np.arange(1, self.months + 1)) // 12

    @cached_property
    def first_months(self) -> Indices:
        """Of each year."""
        return np.maximum(np.arange(-self.elapsed, self.months, 12), 0)

    @cached_property
    def times_by_year(self) -> list[slice]:
        """The times that each anniversary is the latest of. The last maturity stands alone."""
        bounds = [*self.first_months.tolist(), self.months, self.months + 1]
        return [slice(*pair) for pair in pairwise(bounds)]

    def own_lapse_rates(self, policy_years: Indices) -> Floats:
        if self.duration is None:
            return self.assumed.lapse_rate(policy_years)
        return np.zeros(policy_years.shape)

    def shared_lapse_rates(self, extra: Floats) -> Floats:
        """From the dynamic rates. Both are years × batches × paths."""
        if self.duration is None:
            return extra
        years = self.duration + np.arange(len(self.first_months))
        return self.assumed.lapse_rate(years[:, None, None], extra)

    def blocks(self) -> Iterator[Indices]:
        """Positions of policies with similar terms left."""
        end = len(self.positions)
        while end:
            start = max(0, end - _BLOCK_CELLS // int(self.months_left[end - 1]))
            yield self.positions[start:end]
            end = start


def groups_of(book: LifeBook) -> Iterator[Group]:
    policies = book.policies
    months_left = policies.months_left
    durations = np.minimum(policies.years_in_force, len(book.lapses.lapse) - 1)
    elapsed = policies.months_in_force % 12
    for positions, assumed in book.products():
        shares_duration = book.changes.lapse is not None and assumed.basis.has_dynamic_lapses
        keys = [policies.guarantee, policies.participation, elapsed]
        if shares_duration:
            keys.append(floats(durations))
        table = np.array([key[positions] for key in keys])
        order = np.lexsort((months_left[positions], *table))
        starts = np.flatnonzero(np.diff(table[:, order]).any(axis=0)) + 1
        for members in np.split(positions[order], starts):
            first = members[0]
            yield Group(
                members,
                months_left[members],
                assumed,
                policies.guarantee[first],
                policies.participation[first],
                elapsed=int(elapsed[first]),
                duration=int(durations[first]) if shares_duration else None,
            )
