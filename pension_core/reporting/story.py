"""The meeting view: six questions, each with one sentence and one chart."""

from collections.abc import Callable
from dataclasses import dataclass

from pension_core.analyses import compare, funding, stress
from pension_core.analyses.strategies import STRATEGIES
from pension_core.basis import Basis
from pension_core.errors import InfeasibleError
from pension_core.reporting.catalogue import out_of_reach, topic
from pension_core.reporting.charts import Chart
from pension_core.reporting.common import mix_chart
from pension_core.reporting.formats import percent
from pension_core.reporting.policy import payment_format, policy_sentence
from pension_core.reporting.strategies import strategy_name
from pension_core.reporting.topics import stress as stress_words
from pension_core.reporting.topics.compare import MEASURE_NAMES, written
from pension_core.reporting.topics.compare_charts import risk_and_reward


@dataclass(frozen=True)
class Screen:
    sentence: str
    chart: Chart
    note: str = ""


def _headline(name: str) -> Callable[[Basis], Screen]:
    def screen(basis: Basis) -> Screen:
        answer = topic(name).answer(basis)
        return Screen(answer.sentence, answer.charts[0])

    return screen


def _trouble(basis: Basis) -> Screen:
    result, shock = stress.analyse(basis, everyone=False), basis.study.stress.shock
    return Screen(
        f"If {stress_words.shock_in_words(result.shocks[shock])}, we would go from {percent()(result.assets)} to "
        f"{percent()(result.ratio_after(shock))} funded.",
        stress_words.waterfall(basis, result, "current"),
    )


def _options(basis: Basis) -> Screen:
    everyone = compare.analyse(basis)
    result = everyone.on_target()
    first, second = result.ranking[:2]
    name, ours, today = strategy_name(first), written(basis, everyone, first), written(basis, everyone, "current")
    described = STRATEGIES[first].description if first in STRATEGIES and first != "current" else ""
    meaning = f" ({described[0].lower()}{described[1:-1]})" if described else ""
    against = "" if first == "current" else f", against {today} with today's mix"
    tie = "" if result.lead.clear else f"; {strategy_name(second)} does much the same"
    sentence = (
        f"Of the options{'' if result.behind else ' that should meet our target'}, {name}{meaning} does best on the "
        f"{MEASURE_NAMES[result.measure].lower()}: {ours}{against}{tie}."
    )
    return Screen(sentence, risk_and_reward(basis, everyone))


def _paying(basis: Basis) -> Screen:
    answer = topic("funding").answer(basis)
    return Screen(answer.sentence, answer.charts[0], f"{policy_sentence(basis)} {answer.charts[0].caption}".strip())


def _decision(basis: Basis) -> Screen:
    result, today = compare.analyse(basis).on_target(), basis.todays_mix
    key = result.ranking[0]
    mix, overlay = result.cards[key].mixes[0], result.rules[key].overlay
    investing = "whether to keep today's mix, which does best"
    if key != "current":
        bonds = " and " + ("longer" if overlay > 0 else "shorter") + " bonds" if abs(overlay) > 0.05 else ""
        stocks = percent()(basis.stock_share(mix))
        investing = f"whether to adopt the {strategy_name(key)} strategy, with {stocks} in stocks{bonds}"
    bill = payment_format(basis)(funding.analyse(basis).first_year * basis.books.liabilities)
    paying = f"and whether to keep our funding policy, which costs the sponsor {bill} in the coming year"
    mixes = {strategy_name("current"): today, strategy_name(key): mix}
    return Screen(f"We must decide {investing}; {paying}.", mix_chart(basis, "What we would hold this year", mixes))


QUESTIONS = {
    "Where do we stand?": _headline("position"),
    "What could go wrong?": _trouble,
    "What are our options?": _options,
    "Should the mix stay fixed, or change?": _headline("allocation"),
    "What will the sponsor pay?": _paying,
    "What are we asked to decide?": _decision,
}


def screen(basis: Basis, question: str) -> Screen:
    try:
        return QUESTIONS[question](basis)
    except InfeasibleError as error:
        return Screen(
            out_of_reach(basis, error), mix_chart(basis, "What we hold", {strategy_name("current"): basis.todays_mix})
        )
