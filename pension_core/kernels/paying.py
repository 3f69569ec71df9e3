"""What the sponsor pays in a year, compiled. strategies/contributions.py states it, and the recursion calls it.

A layer is known by its first instalment. With w(d) the value today of a unit due in d years, and g their growth:

    annuity(m) = the sum over d < m of g^d w(d)
    new base = deficit - the sum over the layers of instalment x annuity(years left)
    new instalment = new base / annuity(the whole period)
"""

from pension_core.kernels.compiler import inlined
from pension_core.kernels.lanes import Lanes, filled, get, larger, put, smaller, where
from pension_core.kernels.records import (
    BASE,
    CALL,
    CAP,
    DEFERRED,
    DEFICIT,
    DISCOUNTS,
    EXPECTED,
    INSTALMENT,
    INSTALMENTS,
    INTEREST,
    LAYERS,
    MEMBERS,
    NEW_BASE,
    NORMAL,
    OWING,
    REGULAR,
    REQUIRED,
    SEGMENT_ENDS,
    TARGET,
    Floats,
    Paths,
    Payments,
)

_TINY = 1e-9
_SECOND, _THIRD = SEGMENT_ENDS
_LEAST_SMOOTHED, _MOST_SMOOTHED = 0.9, 1.1  # of the market's value, by law


@inlined
def _smoothed(paid: Payments, ledger: Floats, year: int, block: int, j: int, earned: Lanes) -> Lanes:
    """What smoothing adds to the assets. It leaves out 1 - k / s of the gain of k years ago, without interest."""
    ring, gains = paid.smoothing - 1, LAYERS + paid.period
    deferred = filled(earned, paid.by_year[year, DEFERRED])
    if ring and year:
        put(ledger, (block, gains + year % ring, j), earned - get(ledger, (block, EXPECTED, j)))
    for age in range(min(year, ring)):
        deferred -= (ring - age) / paid.smoothing * get(ledger, (block, gains + (year - age) % ring, j))
    return deferred


@inlined
def _instalments(
    paths: Paths, paid: Payments, ledger: Floats, year: int, at: int, j: int, block: int, deficit: Lanes, kept: Lanes
) -> Lanes:
    """This year's, with the new layer's. Where `kept` is zero the older layers are wiped."""
    period, owing = paid.period, get(ledger, (block, OWING, j)) * kept
    annuity = older = step = price = filled(deficit, 0)
    due = owing * paid.owed[year]
    for ahead in range(max(period, paid.owed_years - year)):
        if not paid.by_law:
            price = filled(deficit, paid.prices[year, ahead])
        elif ahead in (0, _SECOND, _THIRD):  # a payment is discounted over its whole term at its segment's rate
            step = get(paths.minimum, (DISCOUNTS + (ahead >= _SECOND) + (ahead >= _THIRD), year, at))
            price = filled(deficit, 1)
            for _ in range(ahead):
                price *= step
        else:
            price *= step
        if year + ahead < paid.owed_years:
            older += owing * paid.owed[year + ahead] * price
        if ahead < period:
            annuity += paid.grown[ahead] * price
        age = period - 1 - ahead  # of the layer whose last instalment is then
        if paid.closed and 0 < age <= year:
            row = LAYERS + (year - age) % period
            first = get(ledger, (block, row, j)) * kept
            put(ledger, (block, row, j), first)
            due += paid.grown[age] * first
            older += paid.grown[age] * first * annuity
    new = (deficit - older) / annuity
    put(ledger, (block, OWING, j), owing)
    put(ledger, (block, LAYERS + year % period, j), new)
    put(ledger, (block, NEW_BASE, j), deficit - older)
    put(ledger, (block, INSTALMENTS, j), due + new)
    return due + new


@inlined
def _by_law(
    paths: Paths, paid: Payments, ledger: Floats, year: int, at: int, j: int, block: int, assets: Lanes
) -> Lanes:
    """The sponsor's minimum, at the start of the year, on the `assets` that count."""
    shortfall = get(paths.minimum, (TARGET, year, at)) * get(paths.owed, (year, at)) - assets
    kept = where(shortfall > _TINY, filled(assets, 1), 0)
    instalments = _instalments(paths, paid, ledger, year, at, j, block, shortfall * kept, kept)
    running = get(paths.minimum, (NORMAL, year, at)) - paid.by_year[year, MEMBERS] + paid.expenses
    required = larger(running + smaller(shortfall, 0), 0) + larger(instalments, 0)
    put(ledger, (block, DEFICIT, j), shortfall)
    put(ledger, (block, REQUIRED, j), required)
    return required


@inlined
def pay(
    paths: Paths,
    paid: Payments,
    ledger: Floats,
    year: int,
    at: int,
    j: int,
    block: int,
    assets: Lanes,
    debt: Lanes,
    top: Lanes,
) -> tuple[Lanes, Lanes]:
    """Beyond the regular contributions: at the start of the year, and with its flows. The `top` is a buy-out."""
    table, owed = paid.by_year, get(paths.owed, (year, at))
    if not year:
        put(ledger, (block, OWING, j), 1)
    due = filled(assets, table[year, BASE] + table[year, INSTALMENT])
    if paid.until_funded:
        owing = where(assets < owed - _TINY, get(ledger, (block, OWING, j)), 0)
        put(ledger, (block, OWING, j), owing)
        due = table[year, BASE] + owing * table[year, INSTALMENT]
    elif paid.period:
        topped_up = debt * table[max(year - 1, 0), INTEREST + 1]  # paying for an empty fund is no gain
        smoothed = assets + _smoothed(paid, ledger, year, block, j, assets - topped_up)
        if paid.by_law:
            smoothed = smaller(larger(smoothed, _LEAST_SMOOTHED * assets), _MOST_SMOOTHED * assets)
            required = where(assets < top, _by_law(paths, paid, ledger, year, at, j, block, smoothed), 0)
            due = table[year, MEMBERS] + paid.carry * required
        else:
            due += _instalments(paths, paid, ledger, year, at, j, block, owed - smoothed, filled(assets, 1))

    most = table[year, MEMBERS] + where(assets > paid.holiday_above * owed, 0, filled(assets, table[year, CAP]))
    total, called = smaller(larger(due, 0), most), filled(assets, table[year, CALL])
    if paid.calls.size:
        called += get(paid.calls, (at,))
    early = smaller(larger(called, 0 - assets), most - total)
    later = total - (table[year, REGULAR] + paid.carry * paid.expenses)
    if paid.smoothing > 1:
        flows = get(paths.flows, (year, at)) + later - debt
        put(ledger, (block, EXPECTED, j), (assets + early) * table[year, INTEREST] + flows * table[year, INTEREST + 1])
    return early, later
