"""What the wealth recursion reads and writes, as plain arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pension_core.support.arrays import LANES, Floats, Integers, padded, read_only, whole_lanes
from pension_core.support.room import room

SHEER = 1e30


class Paths(NamedTuple):
    """`returns` is (holdings, years, paths). The liabilities, as `owed` and at `market` rates, start at year 0.

    Unless it has no years, `kept` is the share of the fund that trading leaves, known in advance.
    """

    returns: Floats
    flows: Floats
    owed: Floats
    market: Floats
    swap: Floats
    kept: Floats = np.zeros((0, 1))


class Terms(NamedTuple):
    """Without a mix `today` the first trade is free. `cover` and `backing` are by year, and the last holds on.

    A `ceiling` of zero is none. With a `ramp` it is reached by degrees, from that far below it to that far above.
    """

    today: Floats
    costs: Floats
    cover: Floats
    backing: Floats
    collateral: Floats
    swaps: bool
    trades: bool
    lead: float
    ceiling: float
    ramp: float


class Steps(NamedTuple):
    """By year, the last holding on: a first row, then what each step adds, along a ramp in the funding ratio.

    With a `ratchet` that is the highest ratio so far. If any rows are `given`, by path, they are held instead.
    """

    rows: Floats
    starts: Floats
    steepness: Floats
    ratchet: bool
    given: Floats


class Payments(NamedTuple):
    """At the start of a year, and together with its flows. Either kind may be empty.

    `by_path` is (2, paths), for one year. `scheduled` is (years, on holiday or not, owing or not, 2), with the "not"
    first. A path is on holiday above a funding ratio, and owes until a year starts without a deficit.
    """

    by_path: Floats
    scheduled: Floats
    holiday_above: float


UNPAID = Payments(np.zeros((0, 0)), np.zeros((0, 0, 0, 0)), math.inf)


class Records(NamedTuple):
    """`final` has the assets and the debt, by path. The others may be empty, and the kernel names their rows.

    `totals` are by path. `sums` are by block and year, over the `real` paths. `yearly` amounts are by year and path, in
    the `rows` given for each, or -1 for none.
    """

    final: Floats
    totals: Floats
    sums: Floats
    real: Floats
    yearly: Floats
    rows: Integers


class Work(NamedTuple):
    """One thread's room for (blocks, state, paths), (slots, kept of a year, lanes), (steps, lanes), (slopes, paths) and
    (sums, lanes).
    """

    states: Floats
    years: Floats
    ramps: Floats
    slopes: Floats
    sums: Floats


@dataclass(frozen=True)
class Table:
    """`count` paths in one precision, with copies of the last to fill the lanes."""

    paths: Paths
    count: int

    @classmethod
    def of(cls, paths: Paths, kind: type[np.floating] = np.float64) -> "Table":
        count = paths.returns.shape[-1]
        return cls(Paths(*(_laid_out(values, count, kind) for values in paths)), count)

    @cached_property
    def single(self) -> "Table":
        """Twice as fast. Its rounding averages out to well within a search's tolerance."""
        return Table(Table.of(self.paths, np.float32).paths, self.count)

    def among(self, positions: Integers) -> "Table":
        places = padded(positions)
        taken = (read_only(values.take(places, axis=-1)) if values.size else values for values in self.paths)
        return Table(Paths(*taken), positions.size)


def _laid_out(values: Floats, count: int, kind: type[np.floating]) -> Floats:
    """A copy only if one is needed."""
    if values.dtype == kind and values.flags.c_contiguous and values.shape[-1] == count and not count % LANES:
        return read_only(values)
    copy = room((*values.shape[:-1], whole_lanes(count)), kind)
    copy[..., :count], copy[..., count:] = values, values[..., -1:]
    return read_only(copy)


def stepped(stages: Sequence[tuple[Floats, Floats]], ratchet: bool = False, ramp: float | None = 0.0) -> Steps:
    """From each year's rising ratios and their rows. Each step is taken within `ramp` of its ratio.

    With None it is spread evenly from the ratio before.
    """
    shape = (len(stages), max(len(rows) for _, rows in stages))
    steps, starts, steepness = np.zeros((*shape, stages[0][1].shape[1])), np.zeros(shape), np.zeros(shape)
    for year, (ratios, rows) in enumerate(stages):
        steps[year, : len(rows)], later = rows, (year, slice(1, len(rows)))
        if len(rows) == 1:
            continue
        steps[later] -= rows[:-1]
        if ramp is None:
            starts[later], steepness[later] = ratios[:-1], 1 / (ratios[1:] - ratios[:-1])
        else:
            starts[later], steepness[later] = ratios[1:] - (ramp or 1e-12), 0.5 / ramp if ramp else SHEER
    return Steps(steps, starts, steepness, ratchet, np.zeros((0, 0)))


def plain_terms(today: Floats, costs: Floats, lead: float) -> Terms:
    """Without swaps or a ceiling."""
    none = np.zeros((1, costs.size))
    return Terms(today, costs, none, none, none[0], False, bool(costs.any()), float(lead), 0.0, 0.0)
