"""What the recommendation must show, on the examples, on plans from the guided start and on random ones."""

import numpy as np
import pytest

from funds import AGREED, FUNDS, STARTED, everywhere, study_of
from pension_core import InfeasibleError, InputError, change, load_study, run
from pension_core.analyses.advice.decision import decide, unchanged
from pension_core.analyses.advice.goal import rough_trial, trial
from pension_core.analyses.papers import optimisers
from pension_core.basis import Basis
from pension_core.reporting.advice import headline
from pension_core.reporting.catalogue import topic
from pension_core.reporting.pack.contents import build_pack
from pension_core.reporting.resolution import resolution
from pension_core.support.memo import forget
from saved import saved


def said(basis):
    answer = topic("decide").answer(basis)
    return " ".join([answer.sentence, *answer.notes])


@everywhere
def test_the_advice_keeps_every_limit_and_needs_no_more_growth_than_today(name):
    basis = Basis(study_of(name))
    advised = decide(basis).advised
    shares = advised.rule.rows[:, :-1] @ basis.growth_assets
    assert not optimisers.broken_limits(basis, advised.rule) and (np.diff(shares) < 0).all() and shares.size <= 4
    assert shares[0] <= max(basis.growth_share(basis.todays_mix), basis.ladder.shares[0]) + 1e-9


@everywhere
def test_higher_returns_never_raise_the_cost_by_more_than_a_rungs_worth(name):
    """That is the largest step in cost between two neighbouring rungs, from the choice up to today's growth share."""
    basis = Basis(study_of(name))
    better = basis.changed({"views.equity_shift": min(basis.study.views.equity_shift + 0.01, 0.05)})
    before, after = decide(basis), decide(better)
    rise = after.advised.marks.cost - before.advised.marks.cost
    if rise > 1e-9:
        places = range(
            max(min(before.place, after.place) - 1, 0), basis.ladder.place(basis.growth_share(basis.todays_mix)) + 1
        )
        costs = [[trial(decide(one).goal, one.ladder.rule(place)).cost for place in places] for one in (basis, better)]
        assert rise <= np.abs(np.diff(costs)).max()
    assert after.standard.marks.cost <= before.standard.marks.cost + 1e-9


@everywhere
def test_a_larger_budget_never_picks_a_dearer_rung_and_each_is_kept(name):
    basis = Basis(
        study_of(
            name,
            {"goal.chance": 0.7, "goal.ceiling": None, "funding.employer_cap": None, "funding.holiday_above": None},
        )
    )
    risk, costs = decide(basis).standard.marks.risk, []
    for budget in risk + abs(risk) * np.array([-0.8, -0.55, -0.3, -0.28, 0, 0.4]):
        decision = decide(basis.changed({"goal.risk": "budget", "goal.risk_budget": budget}))
        assert decision.reason == "over budget" or decision.advised.marks.risk <= budget
        costs.append(decision.rung.marks.cost)
    assert np.diff(costs).max() <= 1e-6


@pytest.mark.parametrize("name", [*FUNDS, *STARTED, 2, 6, 11])
def test_over_ten_seeds_the_growth_share_varies_by_3_points_on_the_four_funds_and_5_elsewhere(name):
    shares = []
    for seed in range(10):
        basis = Basis(study_of(name, {"simulation.seed": seed, "simulation.paths": 16_384}))
        shares.append(basis.growth_share(decide(basis).advised.row))
    assert np.ptp(shares) <= (0.03 if name in FUNDS else 0.05) + 1e-9


def test_the_first_screens_run_none_of_the_papers_searches(monkeypatch):
    forget()
    monkeypatch.setattr(optimisers, "futures", None)
    for name in FUNDS:
        basis = Basis(study_of(name))
        assert topic("decide").answer(basis).sentence == headline(basis) and topic("decide").caveat(basis) is not None


def test_a_glide_path_is_advised_where_it_saves_a_tenth_and_gives_up_little():
    decision = decide(Basis(saved("us-closed-plan", {"goal.risk": "needed", "simulation.paths": 4096}, "c4740c4")))
    glide, level = decision.advised.marks, decision.rung.marks
    assert decision.advised.rule.stages[0].ratios.tolist() == [0, 1] and glide.cost < 0.9 * level.cost
    assert glide.risk < 1.01 * level.risk and glide.buy_out > decision.standard.marks.buy_out - 0.1


def test_over_a_long_horizon_an_unhedged_mix_does_not_stand_on_money_of_less_worth():
    basis = Basis(study_of("us-closed-plan", AGREED | {"objective.horizon": 20, "simulation.paths": 8192}))
    decision = decide(basis)
    assert decision.reason == "rate risk" and basis.hedge_ratio(decision.advised.row) > 0.8
    assert decision.advised.marks.risk < 0.95 * unchanged(basis).marks.risk


def test_amortisation_is_a_cost_and_a_fixed_schedule_is_not():
    basis = Basis(study_of("public", {"goal.chance": None}))
    current = decide(basis).current
    paths = current.conditions.run(current.rule)
    beyond = paths.futures.contributions[:, None] + paths.payments - basis.plan.service_costs(basis.horizon)[:, None]
    assert current.marks.cost == pytest.approx(beyond.sum(axis=0).mean()) and current.marks.cost > 0.05
    assert decide(Basis(study_of("texas-teachers"))).current.marks.cost == 0


def test_the_bad_case_deficit_and_the_funds_own_loss_are_means_of_the_worst_futures():
    basis = Basis(study_of("us-closed-plan", {"simulation.paths": 1000, "sponsor.sector": "cyclical"}))
    advised = decide(basis).advised
    paths = advised.conditions.run(advised.rule)
    deficits = paths.futures.liabilities.values[-1] - paths.net_assets[-1]
    losses = deficits - 0.15 + paths.payments.sum(axis=0)
    assert advised.card.bad_case_deficit == pytest.approx(np.sort(deficits)[-50:].mean())
    assert advised.marks.risk == pytest.approx(np.sort(losses)[-50:].mean()) != advised.card["cvar"]


def test_a_budget_that_cannot_be_met_gets_the_safest_rung_and_says_so():
    basis = Basis(study_of("us-closed-plan", {"goal.risk": "budget", "goal.risk_budget": 0.001}))
    assert "Nothing is within our risk budget" in said(basis) and basis.growth_share(decide(basis).advised.row) < 0.06


def test_a_budget_must_be_given_and_not_in_percent():
    for changes in ({}, {"goal.risk_budget": 15}):
        with pytest.raises(InputError, match=r"goal\.risk_budget"):
            study_of("us-closed-plan", {"goal.risk": "budget", **changes})


def test_without_a_goal_a_larger_budget_buys_a_better_chance():
    basis = Basis(study_of("texas-teachers", {"goal.risk": "budget", "goal.risk_budget": 1}))
    assert decide(basis).advised.marks.chance > decide(basis).current.marks.chance + 0.01
    assert "worse than today's" in headline(basis)


def test_a_goal_beyond_the_employers_cap_still_gets_an_answer_and_keeps_its_chance():
    basis = Basis(study_of("texas-teachers", {"funding.employer_cap": 0.12, "goal.chance": 0.95}))
    assert "goal is out of reach" in headline(basis) and "would have to give" in said(basis)
    advised = decide(basis).advised
    assert 0 < advised.first_payment <= (0.12 + 0.0825 - 0.1777) * 61_388 * (1 + 1e-9)
    assert decide(basis).goal.card(advised.rule, 1e6).marks.chance < advised.marks.chance + 0.01
    assert decide(basis).advised.marks.chance >= unchanged(basis).marks.chance - 0.02


@pytest.mark.parametrize("risk", ["needed", "budget", "target"])
def test_limits_that_leave_one_mix_get_that_mix_and_say_so(risk):
    pinned = {"assets.stocks.maximum": 0.437, "assets.bonds.maximum": 0.5, "assets.cash.maximum": 0.063}
    basis = Basis(study_of("open", pinned | {"goal.risk": risk, "goal.risk_budget": 0.3}))
    assert decide(basis).advised.row[:-1] == pytest.approx([0.437, 0.5, 0.063]) and "only one mix" in said(basis)


def test_a_target_out_of_reach_gets_the_most_that_todays_risk_allows():
    study = saved("us-closed-plan", {"views.equity_shift": -0.03, "simulation.paths": 4096})
    with pytest.raises(InfeasibleError):
        run("compare", study)
    decision = decide(Basis(study))
    advised, today = decision.advised.marks, decision.current.marks
    assert "target is out of reach" in headline(Basis(study))
    assert advised.risk <= today.risk and advised.expected >= today.expected


def test_a_weak_fund_does_not_spend_what_the_hedge_saves_on_stocks():
    basis = Basis(study_of("us-closed-plan", AGREED | {"fund.funding_ratio": 0.7, "goal.risk": "target"}))
    assert decide(basis).reason == "lower target" and basis.growth_share(decide(basis).advised.row) < 0.55


def test_payments_last_for_the_recovery_period_and_never_go_beyond_the_ceiling():
    advised = decide(Basis(study_of("us-closed-plan", AGREED | {"goal.chance": 0.99, "goal.payment_years": 4}))).advised
    one = advised.conditions.run(advised.rule)
    assert (one.assets[:-1] + one.payments <= one.ceilings[:-1] + 1e-9).all() and advised.marks.chance >= 0.99
    assert one.payments[3].any() and not one.payments[4:].any()


def test_a_plan_above_its_ceiling_takes_the_safest_rung_and_is_asked_for_nothing():
    basis = Basis(study_of("uk-closed-scheme", {"fund.funding_ratio": 1.1, "goal.chance": 0.99}))
    advised = decide(basis).advised
    assert headline(basis).startswith("We could buy out today") and not advised.payment
    assert basis.growth_share(advised.row) < 0.1


def test_todays_mix_stands_if_nothing_is_clearly_better():
    assert headline(Basis(study_of("texas-teachers"))).startswith("Change nothing")
    assert not headline(Basis(study_of("japan-corporate"))).startswith("Change nothing")


def test_swaps_are_offered_where_they_would_help_much_and_the_pack_says_so():
    basis = Basis(study_of("japan-corporate"))
    allowed = decide(basis.changed({"hedge.enabled": True})).advised.marks.risk * basis.books.liabilities
    offer = topic("decide").caveat(basis)
    assert offer.startswith("Swaps would take") and f"to ¥{allowed:.0f}" in offer
    assert offer in build_pack(basis).chapters[0].pages[0].notes
    assert not any(topic("decide").caveat(Basis(study_of(name))) for name in FUNDS[1:])


def test_compare_says_what_a_lower_bad_case_would_take():
    basis = Basis(study_of("us-closed-plan", {"simulation.paths": 4096}))
    line, notes = topic("compare").caveat(basis), " ".join(topic("compare").answer(basis).notes)
    assert line.startswith("Dynamic has a bad case") and "trading" in line and "a bet on this year's markets" in line
    assert "On our gloomy short-term view, Dynamic holds" in notes


def test_compare_gives_the_chance_that_decide_promises_beside_its_own():
    basis = Basis(study_of("us-closed-plan", {"simulation.paths": 4096}))
    deficit, promised = topic("compare").answer(basis).figures[2], decide(basis).advised.marks.chance
    assert deficit.value > 0.7 and f"{1 - promised:.0%} with Decide's payments" in deficit.in_a_line
    unchanged = topic("compare").answer(Basis(study_of("texas-teachers", {"simulation.paths": 4096})))
    assert not any("Decide" in figure.in_a_line for figure in unchanged.figures)


def test_a_large_move_is_to_be_made_in_steps():
    large, small = (dict(resolution(Basis(study_of(name))).rows)["Trading"] for name in FUNDS[1::2])
    assert "in steps" in large and "in steps" not in small


def test_the_json_adds_up():
    result = run("decide", study_of("us-closed-plan"))
    assert sum(result["trades"].values()) == pytest.approx(0, abs=1e-6)
    assert result["traded"] == pytest.approx(sum(map(abs, result["trades"].values())) / 2 / 1058.4, rel=1e-3)
    assert result["steps"]["today"]["cvar"] == result["current"]["cvar"]
    assert result["steps"]["timing"]["cvar"] == result["cvar"] == result["fund_cvar"]
    assert result["first_year_payment"] < result["expected_payments"] <= 7 * result["first_year_payment"]
    risks = [one["fund_cvar"] for one in result["ladder"][1:]]
    assert risks == sorted(risks) and min(one["goal_probability"] for one in result["ladder"]) >= 0.7
    assert result["would_help"] == {"swaps": None, "matching": None}
    for name in ("lower_returns", "higher_inflation", "longer_lives"):
        assert result["if_wrong"][name]["current"]["cvar"] > result["current"]["cvar"]
        assert result["if_wrong"][name]["best"]["goal_probability"] >= 0.7


def test_the_advice_does_not_call_a_corridors_payment_nothing():
    changes = {"funding.rule": "corridor", "fund.funding_ratio": 0.7, "simulation.paths": 256}
    basis = Basis(change(load_study(), changes))
    assert decide(basis).advised.first_payment > 0 and "nothing beyond the corridor's calls" in headline(basis)


@pytest.mark.parametrize("times", [0.3, 3, 10])
def test_a_rough_payment_is_found_from_any_guess_when_the_goal_is_the_buy_out_itself(times):
    basis = Basis(study_of("closed", {"goal.funding_ratio": 1.1, "goal.ceiling": 1.1}))
    goal, rule = decide(basis).goal, basis.ladder.rule(basis.ladder.place(0.2))
    needed = trial(goal, rule).payment
    assert needed > 0 and rough_trial(goal, rule, times * needed).payment == pytest.approx(needed, rel=0.08)


def test_advice_that_earns_less_than_a_fixed_discount_rate_says_so():
    basis = Basis(study_of("public", {"goal.chance": 0.7, "goal.funding_ratio": 0.8, "objective.horizon": 10}))
    earned = decide(basis).advised.row[:-1] @ basis.market.long_run.mean[1:]
    assert earned < 0.069 and f"earn {earned:.1%} a year, under the 7.0%" in said(basis)
    assert "less than our discount rate" in headline(basis)
    assert "discount rate" not in headline(Basis(study_of("texas-teachers")))
