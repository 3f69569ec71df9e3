"""Funding policies: Boyd and Yin's simulations, and a real plan's valuation."""

from typing import Any

from pension_core.analyses import funding, position
from pension_core.basis import Basis
from pension_core.evidence.checks import Group, Paper, number
from pension_core.study.file import example

_CLOSED: dict[str, Any] = {"layers": "closed"}
_POLICIES = {
    "30 years, open, growing 4%, smoothed over five": (17.0, {}),
    "The same with no smoothing": (13.3, {"smoothing_years": 1}),
    "The same with closed layers": (10.5, _CLOSED),
    "The same with the employer capped at 20%": (19.5, {"employer_cap": 0.2}),
    "15 years, closed, level, no smoothing": (
        0.2,
        _CLOSED | {"amortisation_years": 15, "payment_growth": 0.0, "smoothing_years": 1},
    ),
}
_THEIR_PATHS = 1000
_SMOOTHED_RATIO = 212_520 / 273_095
_GASB_67 = {"rate_down": 308_110 / 271_627, "rate_up": 241_399 / 271_627}


def paper() -> Paper:
    return Paper(
        "Funding policy",
        "Boyd and Yin's prototype plan (Rockefeller Institute), and Texas Teachers' valuation of 2024",
        [_boyd_and_yin(), *_texas()],
        [
            (
                "Boyd and Yin's table of payroll, service cost and benefits",
                "It is not published. Ours is fitted to their plots.",
            ),
            ("The risks of Texas Teachers", "Its valuation simulates none, and the market assumptions are ours."),
        ],
    )


def _boyd_and_yin() -> Group:
    basis, checks = Basis(example("boyd-yin")), []
    for name, (published, settings) in _POLICIES.items():
        ours = float(funding.analyse(basis.with_funding(**settings)).ever_below[29])
        checks.append(number(name, published, 100 * ours, 200 * (ours * (1 - ours) / _THEIR_PATHS) ** 0.5))
    title = "Boyd and Yin: the chance of falling to 40% funded by year 29, in percent"
    return Group(title, 1, checks, "Theirs are from 1,000 paths, and the tolerance is two of their standard errors.")


def _texas() -> list[Group]:
    basis = Basis(example("texas-teachers"))
    liabilities, steady = basis.books.liabilities, basis.changed({"fund.funding_ratio": _SMOOTHED_RATIO}).steady
    moved, deficits = position.sensitivity(basis), steady.deficits * liabilities
    on_market = basis.changed({"curve.rates": [0.0486]}).books.at_market.present_value
    schedule = [
        number("The year in which the deficit peaks", 7, float(deficits[:28].argmax()), 0),
        number("The deficit in year 7, $m", 63_549, deficits[7], 100),
        number("The deficit in year 20, $m", 45_031, deficits[20], 100),
        number("Years to full funding", 28, steady.years_to_full_funding or 0, 0),
    ]
    values = [
        *(
            number(f"At {rate}", 100 * _GASB_67[key], 100 * moved[key] / liabilities, 0.4)
            for key, rate in (("rate_down", "6%"), ("rate_up", "8%"))
        ),
        number("At 4.86%", 100 * 361_085 / liabilities, 100 * on_market / liabilities, 1.5),
    ]
    shaped = "Our payments are shaped to the figure at 6%. The other two test that shape."
    return [
        Group(
            "Texas Teachers: the actuary's schedule", 0, schedule, "From its smoothed assets, which earn exactly 7%."
        ),
        Group("Texas Teachers: the liabilities, in percent of those at 7%", 1, values, shaped),
    ]
