"""The meeting view: six questions, each with one sentence and one chart, and last the resolution."""

from collections.abc import Callable
from dataclasses import dataclass

from pension_core.analyses import stress
from pension_core.analyses.adoption import adopt
from pension_core.analyses.decide import buy_out_note
from pension_core.analyses.decision import decide
from pension_core.basis import Basis
from pension_core.errors import InfeasibleError
from pension_core.reporting.advice import resolution
from pension_core.reporting.blocks import Table
from pension_core.reporting.catalogue import out_of_reach, topic
from pension_core.reporting.charts import Chart
from pension_core.reporting.common import mix_chart
from pension_core.reporting.formats import percent
from pension_core.reporting.policy import policy_sentence
from pension_core.reporting.strategies import strategy_name
from pension_core.reporting.topics import decide_reasons
from pension_core.reporting.topics import stress as stress_words


@dataclass(frozen=True)
class Screen:
    sentence: str
    chart: Chart | Table
    note: str = ""


def _headline(name: str) -> Callable[[Basis], Screen]:
    def screen(basis: Basis) -> Screen:
        answer = topic(name).answer(basis)
        return Screen(answer.sentence, answer.charts[0])

    return screen


def _trouble(basis: Basis) -> Screen:
    result, shock = stress.analyse(basis, everyone=False), basis.study.stress.shock
    return Screen(
        f"If {stress_words.shock_in_words(result.shocks[shock])}, today's mix would go from "
        f"{percent()(result.assets)} to {percent()(result.ratio_after(shock))} funded.",
        stress_words.waterfall(basis, result, "current"),
    )


def _advice(basis: Basis) -> Screen:
    answer = topic("decide").answer(basis)
    lines = [figure.in_a_line for figure in answer.figures[:2]]
    return Screen(answer.sentence, answer.charts[0], " ".join([*lines, *buy_out_note(decide(basis))]))


def _reasons(basis: Basis) -> Screen:
    return Screen(
        decide_reasons.gain_sentence(basis), decide_reasons.gain_chart(basis), decide_reasons.dynamic_sentence(basis)
    )


def _paying(basis: Basis) -> Screen:
    advised = Basis(adopt(basis.study))
    answer = topic("funding").answer(advised)
    sentence = answer.sentence.replace("our policy", "the recommended policy")
    return Screen(sentence, answer.charts[0], policy_sentence(advised))


QUESTIONS: dict[str, Callable[[Basis], Screen]] = {
    "Where do we stand?": _headline("position"),
    "What could go wrong?": _trouble,
    "What should we do?": _advice,
    "Why that?": _reasons,
    "What will the sponsor pay?": _paying,
    "What are we asked to decide?": lambda basis: Screen("", resolution(basis)),
}


def screen(basis: Basis, question: str) -> Screen:
    try:
        return QUESTIONS[question](basis)
    except InfeasibleError as error:
        return Screen(
            out_of_reach(basis, error), mix_chart(basis, "What we hold", {strategy_name("current"): basis.todays_mix})
        )
