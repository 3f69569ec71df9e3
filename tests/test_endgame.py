"""Buying out against running on: closed forms, a second method, and a policy of running on followed through."""

import datetime

import numpy as np
import pytest

import browser
from command import command
from dashboard import checked, open_app, unescaped
from funds import study_of
from pension_core import InputError, Study, change, load_study, run
from pension_core.analyses.advice.decision import decide
from pension_core.analyses.commitments import in_force, planned
from pension_core.analyses.committee.adoption import adopt, drop_policy, record_trades, review_now
from pension_core.analyses.committee.update import update
from pension_core.analyses.endgame.options import advice, as_running_on, endings, plan_and_goal
from pension_core.analyses.goal import Goal
from pension_core.analyses.meetings.news import News
from pension_core.analyses.meetings.undoing import take_back
from pension_core.analyses.release import release_due
from pension_core.context import StudyContext
from pension_core.context.scenario_model import scenarios
from pension_core.reporting.catalogue import finding
from pension_core.reporting.pack.contents import build_pack, quarterly_pack
from pension_core.reporting.story.order import applies, step_pages
from pension_core.reporting.topics.meetings.plan import progress_sentence
from pension_core.support.memo import digest
from saved import saved

EXAMPLE = "uk-scheme-in-surplus"
TODAY = datetime.date(2025, 12, 31)
OWED = 60 * (1 - 1.05**-30) / 0.05  # 60 a year for 30 years, at each year's end, on a flat 5%
NO_RISK = dict.fromkeys(("slope_volatility", "breakeven_volatility", "longevity_volatility"), 0.0)


def riskless(ratio, changes=None):
    """A plan that holds cash on a flat curve that never moves, and is valued as its insurer values it."""
    study = Study(
        format=4,
        fund={"name": "Riskless", "date": TODAY, "assets": ratio * OWED},
        liabilities={"basis": "cash_flows", "status": "closed", "cash_flows": [60] * 30, "inflation_volatility": 0},
        curve={"rates": [0.05]},
        assets=[{"key": "cash", "name": "Cash", "kind": "cash", "mean": 0.05, "volatility": 0, "weight": 1}],
        market={"rate_volatility": 0, "correlations": np.eye(2).tolist()},
        economy=NO_RISK,
        goal={"ceiling": 1.0},
        endgame={"expenses": 0, "tax": 0},
        simulation={"paths": 256},
    )
    return change(study, changes or {})


def example(changes=None):
    return change(load_study(EXAMPLE), {"simulation.paths": 1024, **(changes or {})})


def costs(study, kind="expected"):
    return {key: option["ultimate_cost"][kind] for key, option in run("endgame", study)["options"].items()}


@pytest.fixture(scope="module")
def running_on():
    return record_trades(adopt(example(), "years_10"))


@pytest.mark.parametrize(
    ("ratio", "changes"),
    [
        (1.3, {}),
        (1.02, {"liabilities.timing": "middle"}),
        (0.8, {}),
        (0.9, {"fund.contributions": 40}),  # these overshoot the price, and the excess comes back
        (0.9, {"goal.chance": 0.9}),
    ],
)
def test_a_fund_with_no_risk_expenses_or_tax_is_worth_the_same_under_every_option(ratio, changes):
    study = riskless(ratio, changes)
    books = StudyContext(study).books
    for kind in ("expected", "bad_case", "adjusted"):
        assert list(costs(study, kind).values()) == pytest.approx([books.liabilities - books.assets] * 5, abs=1e-5)


def test_a_riskless_surplus_is_shared_and_taxed_once_and_pays_the_expenses():
    result = run("endgame", riskless(1.3, {"endgame": {"members_share": 0.2, "tax": 0.25, "expenses": 0.001}}))
    for key, years in {"now": 0, "years_5": 5, "years_10": 10, "years_20": 20}.items():
        owed = 60 * (1 - 1.05 ** (np.arange(years) - 30.0)) / 0.05
        surplus = 0.3 * OWED - 0.001 * owed @ 1.05 ** -np.arange(1.0, years + 1)
        option = result["options"][key]
        assert [option["ultimate_cost"]["expected"], option["members"]] == pytest.approx(
            [-0.6 * surplus, 0.2 * surplus]
        )
    assert result["cheapest"] == "now"


def test_what_a_riskless_fund_could_release_leaves_three_years_of_expenses():
    owed = 60 * (1 - 1.05 ** (np.arange(3) - 30.0)) / 0.05
    kept = 0.01 * owed @ 1.05 ** -np.arange(1.0, 4)
    assert run("endgame", riskless(1.3, {"endgame.expenses": 0.01}))["releasable"] == pytest.approx(
        0.3 * OWED - kept, abs=0.02
    )
    assert run("endgame", riskless(1.02, {"endgame.expenses": 0.01}))["releasable"] == 0


def test_a_release_can_be_measured_on_another_basis_than_the_buy_out():
    study = riskless(1.3, {"bases": [{"key": "light", "name": "Light", "spread": 0.01}], "endgame.basis": "light"})
    context = StudyContext(study)
    ending = endings(context)["years_5"]
    kept = 1.05 * 60 * (1 - 1.06**-29) / 0.06
    assert OWED * ending.conditions.run(ending.rule).assets[1, 0] == pytest.approx(kept)
    assert ending.ever_short == 1 and "under what a buy-out needs" in " ".join(run("endgame", study)["notes"])


@pytest.mark.parametrize(("currency", "kept"), [("GBP", 0.75), ("USD", 0.5), ("JPY", 1.0)])
def test_the_usual_tax_follows_the_currency(currency, kept):
    study = riskless(1.3, {"fund.currency": currency, "endgame.tax": None})
    assert costs(study)["now"] == pytest.approx(-kept * 0.3 * OWED)


def test_the_answer_turns_at_the_expenses_that_are_named():
    turning = run("endgame", example())["turning_expenses"]
    below, above = (run("endgame", example({"endgame.expenses": turning * side})) for side in (0.9, 1.1))
    assert below["cheapest"].startswith("years") and above["cheapest"] == "now"
    assert above["turning_expenses"] == pytest.approx(turning, rel=0.05)


def test_waiting_costs_what_decide_says_if_it_is_free_and_no_surplus_comes_back():
    study = study_of("uk-closed-scheme", {"endgame": {"expenses": 0, "tax": 1}})
    waited = run("endgame", study)["options"]["when_able"]
    advised = decide(StudyContext(study)).advised
    assert waited["ultimate_cost"] == pytest.approx(advised.ultimate_cost._asdict())
    assert waited["affordable"][-1] == pytest.approx(advised.key_figures.buy_out)


def test_a_plan_that_ends_soon_or_never_is_told_so():
    short = riskless(0.5, {"liabilities.cash_flows": [60] * 8})
    assert list(costs(short)) == ["now", "when_able", "years_5"]
    with pytest.raises(InputError, match="end too soon"):
        adopt(short, "years_10")
    with pytest.raises(InputError, match="closed or maturing"):
        run("endgame", study_of("texas-teachers"))


@pytest.mark.parametrize("study", [example, lambda: study_of("uk-closed-scheme")], ids=["surplus", "deficit"])
def test_once_adopted_decide_has_the_endgames_figures_and_dropping_it_restores_the_goal(study):
    before = study()
    weighed = endings(StudyContext(before))["years_10"]
    after = adopt(before, "years_10")
    for adopted in (after, review_now(after)):
        decision = decide(StudyContext(adopted))
        assert decision.change_nothing and decision.advised.ultimate_cost == pytest.approx(weighed.ultimate_cost)
    assert after.policy.payment == advice(StudyContext(before)).advised.payment
    assert adopt(review_now(after)).policy.run_on == after.policy.run_on
    assert drop_policy(after) == before


def test_the_adopted_terms_stay_while_others_are_weighed(running_on):
    weighing = StudyContext(change(running_on, {"endgame.release_above": 1.2, "endgame.members_share": 0.5}))
    assert Goal.of(weighing).conditions.costing == Goal.of(StudyContext(running_on)).conditions.costing
    assert weighing.opening.run_on.release_above == 1.05
    assert as_running_on(weighing, 5).opening.run_on.release_above == 1.2


@pytest.mark.parametrize("name", [EXAMPLE, "us-closed-plan"])
def test_an_option_is_weighed_on_the_terms_that_it_would_have_once_adopted(name):
    terms = {"endgame.release_above": 1.2, "endgame.members_share": 0.5, "endgame.tax": 0.1, "endgame.expenses": 0.02}
    context = StudyContext(change(load_study(name), {"simulation.paths": 1024, **terms}))
    (plan, goal), adopted = plan_and_goal(context, 10), as_running_on(context, 10)
    assert digest(goal) == digest(Goal.of(adopted))
    assert digest(plan.ladder.rule(30)) == digest(adopted.ladder.rule(30))


def test_the_outlook_follows_the_releases_and_then_the_buy_out(running_on):
    short = {"outlook.horizon": 12, "outlook.paths": 512}
    context = StudyContext(running_on)
    fans = [
        run("outlook", change(study, short))["nominal"]["funding_ratio"]["p95"] for study in (example(), running_on)
    ]
    price = context.books.value_on("buy_out") / context.books.liabilities
    assert max(fans[1][1:10]) < 1.06 * price < min(fans[0][1:10])
    assert max(fans[1][10:]) < 1.01 * price
    deficits = run("outlook", change(running_on, short))["nominal"]["underfunding"]
    assert deficits[10] > 0.1 and not any(deficits[11:])


def test_a_release_falls_due_each_year_until_it_is_recorded(running_on):
    half = update(running_on, News(datetime.date(2026, 6, 30), stocks_return=0.04)).study
    assert not release_due(StudyContext(half))

    year = update(half, News(datetime.date(2026, 12, 31), stocks_return=0.04))
    context = StudyContext(year.study)
    due = release_due(context)
    assert due == pytest.approx(context.books.assets - 1.05 * context.books.value_on("buy_out"))
    assert year.after.verdict == "trigger" and year.study.objective.horizon == 9
    assert "Release £" in finding(context, "monitor") and "Release £" in finding(context, "decide")
    assert "that we keep" in progress_sentence(context)
    assert "Release" in [row[0] for row in quarterly_pack(context).chapters[-1].pages[0].blocks[0].rows]

    released = update(year.study, News(year.after.date, released=due))
    assert released.after.changes["release"] == -due and abs(released.after.unexplained) < 1e-6
    assert released.after.verdict == "none" and not released.doubts
    assert take_back(released.study) == year.study
    richer = update(released.study, News(datetime.date(2027, 3, 31), stocks_return=0.1)).study
    assert not release_due(StudyContext(richer))

    assert "policy allows" in update(year.study, News(year.after.date, released=1.2 * due)).doubts[0]
    with pytest.raises(InputError, match="surplus of only"):
        update(year.study, News(year.after.date, released=500))


def test_a_large_release_is_no_fall_in_funding_and_the_last_year_ends_in_a_buy_out():
    study = record_trades(adopt(riskless(1.6), "years_5"))
    year = update(study, News(datetime.date(2026, 12, 31), fund_return=0.05))
    released = update(year.study, News(year.after.date, released=release_due(StudyContext(year.study))))
    assert released.after.funding_ratio == pytest.approx(1.05) and released.after.verdict == "none"
    ended = update(released.study, News(datetime.date(2030, 12, 31), fund_return=1.05**4 - 1))
    assert ended.after.verdict == "trigger" and "a buy-out is due" in ended.after.reasons[0]


def test_once_the_buy_out_is_due_the_advice_is_the_safest_mix(running_on):
    ended = update(running_on, News(datetime.date(2036, 3, 31), stocks_return=0.5)).study
    context = StudyContext(ended)
    assert context.growth_share(decide(context).advised.row) < 0.05 < context.growth_share(context.row_in_force)
    assert "move to the safest mix" in finding(context, "monitor") and "not enough" not in finding(context, "decide")
    prepared = StudyContext(record_trades(adopt(ended)))
    assert decide(prepared).change_nothing and "a buy-out is due" in finding(prepared, "decide")


def test_a_plan_that_releases_surplus_is_not_told_that_contributions_are_too_low():
    context = StudyContext(adopt(example(), "years_20"))
    assert decide(context).advised.key_figures.chance < 0.5
    assert finding(context, "decide").startswith("While we run on")


def test_the_lowest_cover_of_a_riskless_plan_in_deficit_is_at_its_last_year_end():
    options = run("endgame", riskless(0.9))["options"]
    for key, years in {"years_5": 5, "years_10": 10}.items():
        owed = 60 * (1 - 1.05 ** (years - 30)) / 0.05
        assert options[key]["lowest_cover"] == pytest.approx(1 - 0.1 * OWED * 1.05**years / owed)


def test_the_usual_threshold_keeps_its_margin_over_an_assumed_price():
    assumed = riskless(1.3, {"goal.ceiling": None})
    result = run("endgame", assumed)
    assert result["inputs"]["release_above"] == 1.1 and result["options"]["years_5"]["lowest_cover"] == pytest.approx(1)
    assert adopt(assumed, "years_5").policy.run_on.release_above == 1.1
    assert adopt(change(assumed, {"endgame.release_above": 1.05}), "years_5").policy.run_on.release_above == 1.05


def test_a_buy_out_counts_illiquid_holdings_after_the_discount_and_ends_their_commitments():
    study = example({"assets.equities.illiquid": True, "private.sale_discount": 0.2})
    result = run("endgame", study)
    assert result["surplus"] == pytest.approx(1000 - 0.2 * 120 - 905)
    assert result["options"]["now"]["ultimate_cost"]["expected"] == pytest.approx(-0.75 * 0.75 * result["surplus"])
    assert run("private", adopt(study, "years_5"))["holdings"]["equities"]["commitment"] == 0
    policy = in_force(StudyContext(adopt(study, "years_20")))
    committed = policy.run(scenarios(policy.scenario_model, True), planned(policy)).commitments.sum(axis=(1, 2))
    assert committed[6:16].all() and not committed[16:].any()


def test_the_pack_has_the_step_and_its_resolution_only_where_it_applies(running_on):
    assert not applies(StudyContext(study_of("japan-corporate")), "endgame")
    assert "endgame" in saved("uk-closed-scheme", release="3963f08").report.sections
    for study, matters in ((example(), ["Either: insure", "Or: run on"]), (running_on, ["Running on", "Advice"])):
        (chapter,) = build_pack(StudyContext(change(study, {"report.sections": ["endgame"]}))).chapters
        assert [row[0] for row in chapter.pages[1].blocks[0].rows[:2]] == matters
    assert len(step_pages(StudyContext(study_of("uk-closed-scheme")), "endgame")) == 1  # too soon for a vote


def test_the_command_line_adopts_running_on(tmp_path):
    words = ["adopt", EXAMPLE, "--set", "simulation.paths=512", "--strategy", "years_5", "-o", tmp_path / "s.toml"]
    assert command(*words).code == 0
    assert "Run on for 5 years" in command("run", "endgame", tmp_path / "s.toml").err


def test_the_page_asks_for_a_price_follows_its_sliders_and_adopts():
    app = open_app("endgame", "us-closed-plan")
    assert "we assume that an insurer asks 105%" in unescaped(app.markdown)
    checked(app.number_input(key="endgame:price").set_value(1000.0))
    assert "we assume" not in unescaped(app.markdown) and app.metric[0].label == "Surplus over a buy-out"
    checked(app.slider(key="endgame.expenses").set_value(2.5))
    assert "Buying out now is cheapest" in unescaped(app.markdown)
    app.session_state["menu:Adopt"] = True
    checked(app)
    app.session_state["menu:Adopt"] = True
    checked(app.button(key="adopt:years_10").click())
    assert app.session_state.study.policy.run_on and app.session_state.study.objective.horizon == 10


def test_the_overview_and_decide_lead_there_only_if_the_plan_could_buy_out():
    def leads(app):
        return any("Endgame" in link.proto.label for link in app.get("page_link"))

    app = open_app("overview", EXAMPLE)
    assert leads(app) and leads(checked(app.switch_page("decide.py")))
    assert not leads(checked(app.slider(key="fund.funding_ratio").set_value(100.0)))


def test_a_term_that_reruns_the_page_alone_still_reaches_save_undo_and_a_reload(chromium, serving):
    def saved_expenses():
        return load_study(browser.save(page).path()).endgame.expenses

    def shown():
        return page.get_by_test_id("stMain").inner_text()

    study = load_study("uk-scheme-in-surplus")
    page = browser.open_page(chromium, f"{serving(study)}/endgame")
    browser.choose(page, "In full")
    by_step = [shown()]
    for _ in range(3):  # the first enables Undo, and so runs everything
        browser.press_slider(page, "Yearly expenses")
        assert page.locator(".st-key-tab table").count() == 1
        by_step.append(shown())
    assert len(set(by_step)) == 4
    assert saved_expenses() == pytest.approx(study.endgame.expenses + 3 * 0.0005)

    page.reload()
    browser.wait_until_idle(page)
    browser.choose(page, "In full")
    assert shown() == by_step[3]
    browser.click(page, "Undo")
    assert shown() == by_step[2]
    browser.press_slider(page, "Tax")
    assert not page.get_by_role("button", name="Redo what was undone").count()

    browser.click(page, "Adopt running on")
    browser.click(page, "Run on 10 years")
    page.get_by_test_id("stSidebar").get_by_text("Adopted:").wait_for()
    assert not browser.exceptions(page)
    page.close()
