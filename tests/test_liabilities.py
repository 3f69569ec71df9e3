import numpy as np
import pytest

from pension_core import change, load_study, run
from pension_core.fund.cash_flows import cohort_cash_flows, value_cash_flows
from pension_core.fund.curve import make_curve


def equation_22(a, b, c, t):
    if t <= c - b:
        return (c - b + 1 - t) / (c - b) + ((t - 1) * (b - a + 1 - t) + (t - 1) * (t - 2) / 2) / ((c - b) * (b - a))
    if t <= b - a:
        return (b - a + 1 - t + (c - b - 1) / 2) / (b - a)
    return (c - a - t + (c - a - t) * (c - a - 1 - t) / 2) / ((c - b) * (b - a))


@pytest.mark.parametrize("ages", [(20, 60, 80), (25, 65, 90), (18, 55, 56)])
def test_cohorts_give_the_papers_equation(ages):
    assert cohort_cash_flows(*ages) == pytest.approx([equation_22(*ages, t) for t in range(1, ages[2] - ages[0])])


@pytest.mark.parametrize(("entry", "retirement", "final"), [(40, 50, 95), (30, 31, 32), (20, 60, 80)])
def test_cohorts_match_a_count_of_members(entry, retirement, final):
    counted = np.zeros(final - entry - 1)
    for age in range(entry + 1, final):
        earned = min((age - entry) / (retirement - entry), 1)
        counted[max(retirement - age, 0) : final - age] += earned / (final - retirement)
    assert cohort_cash_flows(entry, retirement, final) == pytest.approx(counted)


@pytest.mark.parametrize("rate", [0.07, -0.01])
def test_an_annuity_has_its_closed_form_value_duration_and_pv01(rate):
    flows = np.ones(30)
    value = value_cash_flows(flows, make_curve([1], [rate]))
    down, up = (value_cash_flows(flows, make_curve([1], [rate + step])).present_value for step in (-5e-5, 5e-5))
    assert value.present_value == pytest.approx((1 - (1 + rate) ** -30) / rate)
    assert value.duration == pytest.approx((1 + rate) / rate - 30 / ((1 + rate) ** 30 - 1))
    assert value.rate == pytest.approx(rate)
    assert value.pv01 == pytest.approx(down - up, rel=1e-5)


@pytest.mark.parametrize(("compounding", "coupons"), [("annual", 1), ("semiannual", 2)])
def test_a_bootstrapped_curve_prices_its_bonds_at_par(compounding, coupons):
    quotes = {1: -0.002, 5: 0.02, 10: 0.035, 30: 0.04}
    curve = make_curve(list(quotes), list(quotes.values()), "par", compounding)
    for term, rate in quotes.items():
        prices = curve.discount(np.arange(1, term * coupons + 1) / coupons)
        assert prices.sum() * rate / coupons + prices[-1] == pytest.approx(1)


def test_continuous_rates_discount_exponentially():
    assert make_curve([1], [0.03], compounding="continuous").discount([10]) == pytest.approx(np.exp(-0.3))


def test_the_example_is_worth_what_the_paper_found():
    study = load_study()
    assert run("position", study)["liabilities"] == pytest.approx(24.1539, abs=0.03)
    assert run("position", change(study, {"curve.kind": "par"}))["liabilities"] == pytest.approx(23.86, abs=0.02)


def test_the_hedge_ratio_is_that_of_the_two_pv01s():
    changes = {
        "liabilities.basis": "cash_flows",
        "liabilities.cash_flows": [0] * 7 + [1250 * 1.03**8],
        "curve": {"rates": [0.03]},
        "fund.funding_ratio": 0.8,
        "assets.domestic_bond.duration": 8.8,
    }
    position = run("position", change(load_study(), changes))
    assert (position["assets"], position["asset_duration"], position["hedge_ratio"]) == pytest.approx((1000, 4.4, 0.44))
