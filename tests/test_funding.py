"""The funding policy, and the guided start that sets it."""

from dataclasses import replace

import numpy as np
import pytest

from dashboard import charts, checked, open_app, unescaped
from pension_core import InputError, change, load_study, run
from pension_core.analyses.policy import funding_policy
from pension_core.analyses.position import funding
from pension_core.context import StudyContext
from pension_core.context.scenario_model import scenarios
from pension_core.fund.liabilities import OWN
from pension_core.reporting.policy import policy_sentence
from pension_core.strategies.contributions import Amortisation
from pension_core.strategies.engine import project
from pension_core.strategies.investment import fixed

FIXED = {"rule": "fixed", "contribution_rate": None, "amount": 4000}
POLICIES = {
    "a total rate": {},
    "until funded": FIXED | {"until_funded": True, "payment_growth": 0.03},
    "a holiday": FIXED | {"holiday_above": 1.0},
    "open": {"rule": "amortisation", "layers": "open", "smoothing_years": 5, "employer_cap": 0.15},
    "closed": {"rule": "amortisation", "amortisation_years": 4, "smoothing_years": 3, "payment_growth": 0.03},
    "corridor": {"rule": "corridor"},
}
QUICK = {"simulation.paths": 512, "corridor.resolution": 0.005}


def context_with(policy, name="texas-teachers", changes=None):
    settings = {f"funding.{key}": value for key, value in policy.items()}
    return StudyContext(change(load_study(name), QUICK | settings | (changes or {})))


def followed(context, drawn=None):
    rule = fixed(context.todays_mix, context.todays_mix)
    return project(drawn or scenarios(context.scenario_model, True, 25), context.opening, rule, funding_policy(context))


def test_floridas_62_factors(data_dir):
    table = np.loadtxt(data_dir / "frs_2022_amortisation_layers.csv", delimiter=",", skiprows=1)
    # The opening layers were set at the year before's rate.
    published = [*((0.068, *row[[0, 2]]) for row in table), *((0.067, *row[[4, 6]]) for row in table)]
    assert len(published) == 62
    tables = [Amortisation(int(years), 0.0325, True, 1, np.array([rate]), 0.5).payments for rate, years, _ in published]
    ours = [table.grown @ table.prices[0] for table in tables]
    assert ours == pytest.approx([factor for *_, factor in published], abs=6e-5)


@pytest.mark.parametrize("timing", ["start", "middle", "end"])
@pytest.mark.parametrize(("years", "growth"), [(1, 0), (12, 0), (25, 0.03)])
@pytest.mark.parametrize("discounting", ["fixed", "market"])
def test_closed_amortisation_clears_a_deficit_in_exactly_its_term(timing, years, growth, discounting):
    policy = {"rule": "amortisation", "amortisation_years": years, "payment_growth": growth, "smoothing_years": 5}
    steady = context_with(policy, changes={"liabilities.timing": timing, "liabilities.discounting": discounting}).steady
    assert steady.years_to_full_funding == years and steady.deficits[years - 1] > 0.005
    assert steady.deficits[years : years + 30] == pytest.approx(0, abs=1e-9)


def test_layers_and_smoothing_agree_with_keeping_a_ledger_of_each():
    context = context_with(POLICIES["closed"] | {"member_rate": 0}, changes={"liabilities.timing": "start"})
    result, costs = followed(context), context.plan.service_costs(25)
    factor = sum((1.03 / 1.07) ** k for k in range(4))
    for path in range(3):
        assets, owed, layers, gains = result.assets[:, path], result.scenarios.liabilities.values[:, path], [], []
        for year in range(25):
            smoothed = assets[year] - sum((1 - k / 3) * gains[-k] for k in (1, 2) if k <= len(gains))
            new = owed[year] - smoothed - sum(balance for balance, _ in layers)
            layers.append((new, new / factor))
            total = max(costs[year] + sum(payment for _, payment in layers), 0)
            assert result.scenarios.contributions[year] + result.payments[year, path] == pytest.approx(total, abs=1e-9)
            layers = [((balance - payment) * 1.07, payment * 1.03) for balance, payment in layers[-3:]]
            gains.append(
                assets[year + 1] - 1.07 * (assets[year] + total - result.scenarios.liabilities.benefits[year, path])
            )


@pytest.mark.parametrize("policy", POLICIES.values(), ids=POLICIES)
def test_on_every_path_the_assets_reconcile_and_no_payment_looks_ahead(policy):
    context = context_with(policy, changes={"assets.stocks.trading_cost": 0.002})
    one = followed(context)
    seen = one.scenarios
    paid = seen.contributions[:, None] + one.payments
    assert np.diff(one.assets, axis=0) == pytest.approx(
        one.earnings + paid + one.top_ups - seen.liabilities.benefits - one.costs
    )
    assert paid.min() > -1e-12 and one.costs[1].min() > 0
    returns, values = seen.returns.copy(), seen.liabilities.values.copy()
    returns[6:], values[7:] = -returns[6:], 1.3 * values[7:]
    other = followed(
        context,
        replace(
            seen, returns=returns, liabilities=replace(seen.liabilities, bases=seen.liabilities.bases | {OWN: values})
        ),
    )
    assert np.array_equal(one.payments[:7], other.payments[:7])
    assert not policy or not np.array_equal(one.payments[7], other.payments[7])


@pytest.mark.parametrize("name", ["texas-teachers", "japan-corporate"])
def test_deficit_payments_never_change_the_liabilities(name):
    size = 0.02 * StudyContext(load_study(name)).books.liabilities
    single, double = (followed(context_with(FIXED | {"amount": times * size}, name)) for times in (1, 2))
    assert np.array_equal(single.scenarios.liabilities.values, double.scenarios.liabilities.values)
    assert (double.assets[10] - single.assets[10]).mean() > 0.19


def test_payments_stop_for_good_once_the_deficit_has_gone():
    one = followed(context_with({}, "uk-closed-scheme"))
    paying = (one.scenarios.contributions[:, None] + one.payments) > 1e-12
    assert np.array_equal(paying[:10], np.logical_and.accumulate(one.short[:10])) and not paying[10:].any()


def test_members_pay_through_a_holiday_and_the_cap_holds():
    holiday = context_with(POLICIES["a holiday"])
    one = followed(holiday)
    rates, above = (
        (one.scenarios.contributions[:, None] + one.payments) / holiday.plan.payrolls(25)[:, None],
        one.ratios[:-1] > 1,
    )
    assert above.any() and rates[above] == pytest.approx(0.0825) and rates[~above].min() > 0.14
    capped = run("funding", context_with(POLICIES["open"]).study)["employer_rate"]
    assert max(capped["p95"][:15]) == pytest.approx(0.15) and min(capped["p5"]) == 0


@pytest.mark.parametrize("policy", ["until funded", "closed", "corridor"])
def test_every_page_follows_the_policy(policy):
    study = context_with(
        POLICIES[policy], changes={"outlook.horizon": 12, "objective.surplus_target": -0.01, "tracking.horizon": 10}
    ).study
    found, compared = run("funding", study), run("compare", study)["strategies"]["current"]
    by_year = compared["underfunding_by_year"]
    assert found["underfunding"][:11] == run("outlook", study)["nominal"]["underfunding"][:11] == by_year
    assert run("tracking", study)["current"]["underfunding"] == by_year
    assert run("allocation", study)["current"]["cvar"] == pytest.approx(compared["cvar"])
    assert found["funding_ratio"]["p5"][:11] == pytest.approx(compared["funding_ratio"]["p5"], rel=1e-6)
    stressed = [
        run("stress", one)["paths"]["hawaii"]["current"]["funding_ratio"] for one in (study, context_with({}).study)
    ]
    assert abs(stressed[0][10] - stressed[1][10]) > 0.002


def test_compares_own_rule_overrides_the_policy_there_and_says_so():
    study = context_with(POLICIES["closed"], changes={"objective.surplus_target": -0.01}).study
    overridden, adopted = (
        change(study, {"compare.contributions": "corridor"}),
        change(study, {"funding.rule": "corridor"}),
    )
    first, second = run("compare", overridden), run("compare", adopted)
    plain = run("compare", study)["strategies"]
    for key, one in first["strategies"].items():
        assert one.pop("with_goal") == plain[key]["with_goal"]  # the four figures follow our own policy
        del second["strategies"][key]["with_goal"]
    del first["strategies"]["advised"], second["strategies"]["advised"]  # so does the advice
    assert first["strategies"] == second["strategies"] and "in place of our funding policy" in first["notes"][-1]
    assert "in place of our funding policy" in " ".join(run("stress", overridden)["notes"])
    assert run("funding", overridden) == run("funding", study)


def test_paying_sooner_costs_more_at_first_and_is_safer():
    found = funding.alternatives(context_with({"rule": "regular", "owed": []}, "us-closed-plan"))
    none, slow, fast = (found[name][1] for name in ("Service cost only", "Pay off in 20 years", "Pay off in 10 years"))
    assert 0 == none.first_year < slow.first_year < fast.first_year
    assert none.ever_below[-1] > slow.ever_below[-1] > fast.ever_below[-1]


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        ({}, "17.77% of payroll; members pay the first 8.25%"),
        (
            POLICIES["until funded"],
            "new benefits, plus $4.0bn a year until the deficit has gone, growing by 3% a year",
        ),
        (POLICIES["open"], "over 20 years, afresh each year, on assets averaged over 5 years"),
        (POLICIES["a holiday"], "nothing while funding is above 100%"),
    ],
)
def test_the_rule_is_one_sentence(policy, words):
    sentence = policy_sentence(context_with(policy))
    assert words in sentence and ". " not in sentence


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("us-closed-plan", {"funding.member_rate": 0.05}, r"funding\.member_rate = 0\.05.*closed plan"),
        ("japan-corporate", {"funding.employer_cap": 0.2}, r"funding\.employer_cap.*Give liabilities\.payroll"),
        ("texas-teachers", {"funding.amount": 5}, r"amount = 5 and contribution_rate.*Clear one"),
        ("boyd-yin", {"funding.amortisation_years": 0}, r"funding\.amortisation_years.*at least 1"),
        ("boyd-yin", {"funding.layers": "half"}, r"funding\.layers.*Choose"),
    ],
)
def test_a_bad_setting_is_named_with_a_remedy(name, changes, words):
    with pytest.raises(InputError, match=words):
        change(load_study(name), changes)


def test_the_page_changes_the_policy_keeps_one_to_compare_and_refuses_a_bad_setting():
    def in_menu(app):
        app.session_state["menu:Policy"] = True
        return app

    app = checked(in_menu(open_app("contributions", "boyd-yin", tab=("Contributions", "Other policies"))))
    study, before = app.session_state.study, charts(app)
    app = checked(in_menu(app).number_input(key="funding.amortisation_years").set_value(0))
    assert "“Spread over”" in unescaped(app.error) and app.session_state.study == study
    app = checked(next(button for button in in_menu(app).button if button.label == "Keep this policy").click())
    app = checked(in_menu(app).number_input(key="funding.amortisation_years").set_value(10))
    assert charts(app)[0] != before[0] and [trace["name"] for trace in charts(app)[-1]] == ["Our policy", "Policy 1"]
    assert checked(in_menu(app).button(key="policy:0").click()).session_state.study.funding.amortisation_years == 30


@pytest.mark.parametrize(("name", "first"), [("hainaut", "Do nothing"), ("texas-teachers", "9 in 10 scenarios")])
def test_the_corridor_is_in_plain_view_and_leads_for_a_papers_example(name, first):
    drawn = [chart[0]["name"] for chart in charts(open_app("contributions", name))]
    assert drawn[0] == first and {"Do nothing", "9 in 10 scenarios"} <= set(drawn)


@pytest.mark.parametrize(("name", "years"), [("uk-closed-scheme", 1), ("uk-closed-scheme", 10), ("us-closed-plan", 5)])
def test_closed_layers_end_on_time_on_a_sloping_curve_too(name, years):
    steady = context_with(
        {"rule": "amortisation", "amortisation_years": years, "smoothing_years": 3, "owed": []}, name
    ).steady
    assert steady.years_to_full_funding == years and steady.deficits[years] == pytest.approx(0, abs=1e-9)


def test_the_corridor_keeps_the_cap_and_the_holiday_and_is_on_the_steady_path():
    def found(**limits):
        return run("funding", context_with({"rule": "corridor", **limits}, "boyd-yin").study)

    free = found()
    assert free["employer_rate"]["p50"][0] > 0.2 and free["steady"]["years_to_full_funding"] < 15
    assert found(employer_cap=0.1)["employer_rate"]["p95"][:5] == pytest.approx([0.1] * 5)
    assert found(holiday_above=0.6)["first_year_payment"] == 0
    assert "play no part under this funding rule: funding.amortisation_years" in " ".join(free["notes"])


def test_the_advices_chance_of_running_out_is_that_of_the_funding_page():
    context = StudyContext(change(load_study("texas-teachers"), {"simulation.paths": 512, "fund.funding_ratio": 0.6}))
    chances = funding.ever_empty(context)
    assert chances.tolist() == funding.analyse(context).ever_empty.tolist() and 0 < chances[-1] < 1
