"""What the recommendation must show, on the real funds and on random ones."""

from dataclasses import replace
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

from command import command
from dashboard import checked, open_app, unescaped
from pension_core import InfeasibleError, InputError, change, load_study, run, save_study
from pension_core.analyses import compare, optimisers, outlook, stress
from pension_core.analyses.advice.adoption import adopt, drop_policy
from pension_core.analyses.advice.decision import decide
from pension_core.analyses.advice.goal import least_payment
from pension_core.analyses.strategies import STRATEGIES
from pension_core.basis import Basis
from pension_core.basis.world import futures
from pension_core.reporting.advice import headline, resolution
from pension_core.reporting.catalogue import topic
from pension_core.reporting.pack.contents import build_pack
from pension_core.reporting.story.order import tell
from pension_core.strategies.engine import project
from pension_core.strategies.investment import Rule, Stage, fixed, holding
from pension_core.strategies.mean_variance import between
from pension_core.strategies.scorecard import lead
from pension_core.study.validation import validate
from random_studies import random_study
from saved import saved

FUNDS = ["japan-corporate", "us-closed-plan", "uk-closed-scheme", "texas-teachers", "boyd-yin"]
SEEDS = [2, 3, 6, 7, 10, 11, 14, 15, 18, 19, 22, 23, 43]


def study_of(name, changes=None):
    """Each has a goal that takes payments, or may."""
    if isinstance(name, int):
        return change(random_study(name, 512), {"compare.contributions": "regular", **(changes or {})})
    return change(load_study(name), {"simulation.paths": 1024, "goal.chance": 0.8, **(changes or {})})


everywhere = pytest.mark.parametrize("name", [*FUNDS, *SEEDS])


class Watched:
    """Keeps all that a rule chose."""

    def __init__(self, rule):
        self.rule, self.chosen, self.highest = rule, [], 0

    def choose(self, past):
        ratios = past.assets / np.maximum(past.liabilities, 1e-9)
        self.highest = np.maximum(self.highest, ratios)
        rows = self.rule.at(past.year, self.highest if self.rule.follows == "highest" else ratios)
        self.chosen.append((rows[:-1], rows[-1]))
        return rows


@everywhere
def test_every_optimised_rule_keeps_every_limit_in_every_year(name):
    basis = Basis(study_of(name))
    decision, study = decide(basis), basis.study
    rules = [one.rule(basis, decision.setup) for one in STRATEGIES.values() if one.optimised]
    for watched in map(Watched, [decision.advised.rule, *rules]):
        conditions = decision.goal.paying(decision.advised.payment)
        assert np.allclose(conditions.run(watched).assets, conditions.run(watched.rule).assets, rtol=0, atol=1e-9)
        for mix, hedge in watched.chosen:
            assert mix.sum(axis=0) == pytest.approx(1)
            assert (basis.each("minimum") - 1e-6 <= mix.T).all() and (basis.each("maximum") + 1e-6 >= mix.T).all()
            assert hedge.max() <= study.hedge.highest_ratio * study.hedge.enabled + 1e-9
            assert np.abs(mix.T - basis.todays_mix).sum(axis=1).max() / 2 <= (study.limits.largest_turnover or 1) + 1e-6
            for group in study.limits.groups:
                share = np.isin(basis.each("key"), group.assets) @ mix
                assert group.minimum - 1e-6 <= share.min() <= share.max() <= group.maximum + 1e-6


@everywhere
def test_the_glide_path_is_round_never_adds_risk_and_meets_the_target(name):
    basis = Basis(study_of(name))
    decision = decide(basis)
    option = decision.options["best_glide_path"]
    (stage,) = option.rule.stages
    assert (np.diff(stage.rows[:, :-1] @ basis.growth_assets) < 1e-9).all() and (
        np.diff(stage.rows[:, -1]) > -1e-9
    ).all()
    assert not option.objections and not decision.options["static"].objections
    if name in FUNDS:
        for values, unit in ((stage.ratios, 0.01), (stage.rows[:, :-1], 0.01), (stage.rows[:, -1], 0.05)):
            assert values / unit == pytest.approx(np.round(values / unit))


@everywhere
def test_after_adopting_the_other_pages_give_the_advised_figures(name, tmp_path):
    basis = Basis(study_of(name))
    advised = decide(basis).advised
    save_study(adopt(basis.study), tmp_path / "adopted.toml")
    after = Basis(load_study(tmp_path / "adopted.toml"))
    card = compare.analyse(after).cards["current"]
    for measure in ("cvar", "underfunding", "expected_funding_ratio", "expected_payments"):
        assert card[measure] == pytest.approx(advised.card[measure], abs=1e-9)
    longer = after.changed({"outlook.horizon": basis.horizon + 1, "outlook.paths": basis.study.simulation.paths})
    chances = outlook.chances(outlook.prepare(longer), "regimes")
    assert chances["nominal"][basis.horizon] == pytest.approx(advised.card["underfunding"], abs=1e-9)
    assert card.mixes[0] == pytest.approx(advised.row[:-1])
    held = stress.analyse(after, everyone=False).candidates["current"]
    assert [*held.mix, held.overlay] == pytest.approx([*advised.row[:-1], basis.overlay(advised.row)])
    assert decide(after).change_nothing


@everywhere
def test_a_tenth_less_misses_the_goal_and_more_certainty_never_costs_less(name):
    decision = decide(Basis(study_of(name)))
    goal, advised = decision.goal, decision.advised
    if advised.payment and goal.met_by(advised.card):
        assert not goal.met_by(goal.card(advised.rule, 0.9 * advised.payment))
    payments = [least_payment(replace(goal, chance=chance), advised.rule) for chance in (0.2, 0.5, 0.7, 0.9, 0.97)]
    assert payments == sorted(payments)


@everywhere
def test_allowing_swaps_or_loosening_limits_never_makes_the_best_candidate_worse(name):
    tight = Basis(study_of(name, {"hedge": {}, "funding": {}, "goal.chance": None}))
    target = decide(tight).setup.target
    free = {
        tight.key_of(asset, field): end for asset in tight.holdings for field, end in (("minimum", 0), ("maximum", 1))
    }

    def best(changes):
        basis = tight.changed({"objective.surplus_target": max(target, -0.25), **changes})
        return min(
            (one.card for one in decide(basis).options.values() if not one.objections), key=lambda card: card["cvar"]
        )

    for changes in ({"hedge.enabled": True}, free | {"limits": {}}):
        before, after = best({}), best(changes)
        assert lead(before, after, "cvar").size < 2 * before.error("cvar")


def test_with_no_risk_premium_anywhere_no_rule_earns_one():
    assets = [("stocks", "equity", 0.17, 0.5), ("bonds", "bond", 0.06, 0.4), ("cash", "cash", 0.0, 0.1)]
    study = validate(
        {
            "format": 1,
            "fund": {"name": "No premium", "funding_ratio": 0.9, "contributions": 1},
            "curve": {"rates": [0.03]},
            "assets": [
                {"key": k, "name": k, "kind": kind, "mean": 0.03, "volatility": v, "weight": w}
                for k, kind, v, w in assets
            ],
            "market": {"correlations": np.eye(4).tolist(), "liability_mean": 0.03},
            "hedge": {"enabled": True, "cost": 0},
            "objective": {"surplus_target": -0.05},
            "simulation": {"paths": 4096},
        }
    )
    basis = Basis(study)
    cash = project(futures(basis.world, True), basis.opening, fixed(np.eye(3)[2])).expected_funding_ratio
    for card in compare.analyse(basis).cards.values():
        assert card["expected_funding_ratio"] == pytest.approx(
            cash, abs=3 * card.error("expected_funding_ratio") + 5e-4
        )
    ambitious = basis.changed({"objective.surplus_target": (cash - 0.9) / 5 + 0.005})
    assert decide(ambitious).out_of_reach
    assert decide(ambitious).advised.card["expected_funding_ratio"] == pytest.approx(cash, abs=0.01)


@pytest.mark.parametrize(("ratio", "target"), [(0.85, 0.005), (0.93, 0.004), (0.98, 0.002)])
def test_the_glide_path_is_within_two_percent_of_the_best_on_a_grid(ratio, target):
    """Stocks and a matching asset: every falling pair of shares, at every pair of triggers."""
    stocks = {"key": "stocks", "name": "Stocks", "kind": "equity", "mean": 0.09, "volatility": 0.16, "weight": 0.3}
    study = validate(
        {
            "format": 2,
            "fund": {"name": "Small", "funding_ratio": ratio},
            "liabilities": {"status": "closed", "cohorts": {"final_age": 95}},
            "curve": {"rates": [0.04]},
            "assets": [stocks],
            "matching": {"enabled": True, "weight": 0.7},
            "market": {"correlations": np.eye(2).tolist()},
            "goal": {"ceiling": 1.05},
            "objective": {"surplus_target": target, "horizon": 6},
            "simulation": {"paths": 1024},
        }
    )
    setup = optimisers.prepare(Basis(study))
    contest, best = optimisers.contest(setup), np.inf
    triggers = np.arange(1.04, ratio + 0.005, -0.02)
    for high, low in combinations_with_replacement(triggers, 2):
        for second, third in product((1, 0.75, 0.5, 0.25), (1, 0.5, 0)):
            first, last = 0, 100  # the least first share that meets the target, by bisection
            while last - first > 1:
                middle = (first + last) // 2
                shares = np.round(middle * np.array([1, second, second * third])) / 100
                score = contest.score(
                    Rule((Stage(np.array([0, low, high]), np.column_stack([shares, 1 - shares, 0 * shares])),))
                )
                first, last = (first, middle) if contest.meets(score) else (middle, last)
                best = min(best, score.cvar) if contest.meets(score) else best
    found = contest.score(optimisers.best_glide_path(setup))
    assert contest.meets(found) and found.cvar < 1.02 * best


@pytest.mark.parametrize("name", FUNDS)
def test_over_ten_seeds_the_advised_growth_share_varies_by_five_points_at_most(name):
    shares = []
    for seed in range(10):
        basis = Basis(change(load_study(name), {"simulation.seed": seed}))
        shares.append(decide(basis).advised.row[:-1] @ basis.growth_assets)
    assert np.ptp(shares) <= 0.05


def test_a_target_out_of_reach_gets_the_most_that_todays_risk_allows():
    study = saved("us-closed-plan", {"views.equity_shift": -0.03, "simulation.paths": 4096})
    with pytest.raises(InfeasibleError):
        run("compare", study)
    decision = decide(Basis(study))
    advised, today = decision.advised.card, decision.today.card
    assert decision.out_of_reach and "out of reach" in headline(Basis(study))
    assert advised["cvar"] < today["cvar"] + 2 * today.error("cvar")
    assert advised["expected_funding_ratio"] > today["expected_funding_ratio"]


def test_a_weak_fund_does_not_spend_what_the_hedge_saves_on_stocks():
    basis = Basis(study_of("us-closed-plan", {"fund.funding_ratio": 0.7}))
    assert decide(basis).out_of_reach and decide(basis).options["static"].row[:-1] @ basis.growth_assets < 0.55


def test_payments_never_go_beyond_the_ceiling():
    decision = decide(Basis(study_of("us-closed-plan", {"goal.chance": 0.99})))
    one = decision.goal.paying(decision.advised.payment).run(decision.advised.rule)
    assert (one.assets[:-1] + one.payments <= one.ceilings[:-1] + 1e-9).all() and decision.goal.met_by(
        decision.advised.card
    )


def test_a_goal_beyond_the_employers_cap_still_gets_an_answer():
    basis = Basis(study_of("texas-teachers", {"funding.employer_cap": 0.12, "goal.chance": 0.95}))
    answer = topic("decide").answer(basis)
    assert "goal is out of reach" in answer.sentence and "would have to give" in " ".join(answer.notes)
    assert answer.figures[2].value == pytest.approx((0.12 + 0.0825 - 0.1777) * 61_388, rel=1e-3)


def test_todays_mix_stands_if_nothing_is_clearly_better():
    basis = Basis(study_of("japan-corporate", {"goal.chance": None, "objective.surplus_target": 0.004}))
    near = basis.changed(
        {f"assets.{asset.key}.weight": one for asset, one in zip(basis.holdings, (0, 0.89, 0.11, 0, 0), strict=True)}
    )
    assert headline(near).startswith("Change nothing") and not headline(basis).startswith("Change nothing")


def test_advice_that_is_riskier_than_today_says_so():
    basis = Basis(study_of("japan-corporate", {"objective.surplus_target": 0.045}))
    assert "worse than today's" in headline(basis)


def test_the_json_adds_up():
    result = run("decide", study_of("us-closed-plan"))
    assert sum(result["trades"].values()) == pytest.approx(0, abs=1e-6)
    assert (
        result["steps"]["today"]["cvar"] == result["current"]["cvar"]
        and result["steps"]["timing"]["cvar"] == result["cvar"]
    )
    assert result["first_year_payment"] < result["expected_payments"] <= 5 * result["first_year_payment"]
    risks = [point["cvar"] for point in result["choice"]["static"]]
    assert risks == sorted(risks)
    for name in ("lower_returns", "higher_inflation", "longer_lives"):
        assert result["if_wrong"][name]["current"]["cvar"] > result["current"]["cvar"]
        assert result["if_wrong"][name]["best"]["goal_probability"] >= 0.8


def test_the_overview_the_meeting_and_the_pack_give_one_answer_and_one_resolution():
    app = open_app("overview", "us-closed-plan")
    basis = Basis(app.session_state.study)
    pack = build_pack(basis)
    assert headline(basis) in unescaped(app.markdown)
    assert headline(basis) == pack.chapters[0].pages[0].finding == tell(basis, "recommendation")[0].finding
    assert pack.chapters[-2].pages[0].blocks[0].rows == resolution(basis).rows


def test_one_click_adopts_and_undo_takes_it_back():
    app = open_app("decide", "uk-closed-scheme")
    before = app.session_state.study
    app = checked(app.button(key="adopt").click())
    assert app.session_state.study == adopt(before) and "Change nothing" in unescaped(app.markdown)
    assert drop_policy(app.session_state.study) == before
    assert checked(next(one for one in app.button if one.label == "Undo").click()).session_state.study == before


def test_the_command_adopts_any_strategy_and_refuses_others(tmp_path):
    words = ["adopt", "us-closed-plan", "--set", "simulation.paths=512", "-o", tmp_path / "a.toml"]
    assert command(*words, "--strategy", "best_glide_path").code == 0
    study = load_study(tmp_path / "a.toml")
    assert (
        study.policy.name == "Best glide path" and study.policy.payment > 0 and study.policy.steps[0].hedge_ratio > 0.5
    )
    refused = command(*words, "--strategy", "lucky")
    assert refused.code == 2 and "Choose from" in refused.err
    with pytest.raises(InputError, match=r"adopted policy holds swaps.*Drop"):
        change(study, {"hedge.enabled": False})


def test_a_models_page_names_the_limits_that_its_optimum_breaks():
    basis = Basis(study_of("japan-corporate"))
    assert "no swaps" in topic("duration").caveat(basis)
    long_only = change(study_of("texas-teachers"), {"tracking.rule": "long_only"})
    assert "Private equity at most 20%" in topic("tracking").caveat(Basis(long_only))


def test_the_advice_does_not_call_a_corridors_payment_nothing():
    changes = {"funding.rule": "corridor", "fund.funding_ratio": 0.7, "simulation.paths": 256}
    basis = Basis(change(load_study(), changes))
    assert decide(basis).advised.first_payment > 0 and "nothing beyond the corridor's calls" in headline(basis)


@pytest.mark.parametrize("ratio", [0.995, 1.0, 1.005])
def test_near_a_ceiling_the_dial_finds_a_peak_between_its_settings(ratio):
    """There the expected funding ratio rises with risk and then falls, and the target can lie near the top."""
    basis = Basis(change(load_study("uk-closed-scheme"), {"fund.funding_ratio": ratio, "simulation.paths": 4096}))
    setup = optimisers.prepare(basis)
    rows, contest = optimisers.efficient_rows(setup), optimisers.contest(setup)
    scores = [contest.score(holding(between(rows, place))) for place in np.linspace(0, 11, 221)]
    peak = max(score.expected for score in scores)
    setup = replace(setup, target=(peak - 5e-5 - ratio) / basis.horizon)
    contest = optimisers.contest(setup)
    assert contest.meets(contest.score(optimisers.hedged(setup)))
    assert (
        contest.score(optimisers.static(setup)).cvar
        < min(one.cvar for one in scores if one.expected > peak - 5e-5) + 0.005
    )
