"""How every rung of the ladder fares, for a small part of the work that it would take to try each in full.

Every tenth or every fifth is tried on a few of the scenarios, and the others are interpolated. A rung on which a choice
turns is then tried on them all, which also corrects its neighbours, and the choice is made again until it rests on such
rungs alone.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np

from pension_core.analyses.goal import Goal, rough_trial, trial, trial_with_payment, yearly_gain
from pension_core.analyses.priced_policy import PricedPolicy
from pension_core.strategies.investment import Rule
from pension_core.strategies.ladder import Ladder
from pension_core.strategies.scorecard import KeyFigures
from pension_core.support.arrays import Floats, Integers


class RungEstimates:
    """Estimates of some measures on every rung, which are made exact wherever a choice turns on them.

    `values` is (measures, rungs), up to the last of the `places` at which they are roughly known.
    """

    def __init__(self, places: Integers, rough: Floats, exactly: Callable[[int, Floats], Sequence[float]]) -> None:
        self._all = np.arange(places[-1] + 1)
        self.values = self._rough = self._between(places, rough)
        self._exactly, self._known = exactly, dict[int, Floats]()

    def settled(self, choose: Callable[[Floats], Sequence[int]]) -> int:
        """Return the place that `choose` picks, once every rung on which its choice turns is known exactly.

        `choose` is given the values, and returns its place, followed by those of the other rungs that matter.
        """
        while True:
            places = choose(self.values)
            unknown = [
                int(place)
                for place in dict.fromkeys(places)
                if 0 <= place < self._all.size and place not in self._known
            ]
            if not unknown:
                return int(places[0])
            self._known |= {place: np.array(self._exactly(place, self.values[:, place])) for place in unknown[:2]}
            known = np.array(sorted(self._known))
            exact = np.array([self._known[place] for place in known])
            self.values = self._rough + self._between(known, exact - self._rough.T[known])
            self.values[:, known] = exact.T

    def _between(self, places: Integers, rows: Floats) -> Floats:
        return np.array([np.interp(self._all, places, column) for column in rows.T])


class Survey:
    """The key figures of the ladder's rungs up to the place `top`, each with its least payment.

    The `places` are those of every fifth rung. Every other one of them is tried at once, and the rest when needed.
    """

    def __init__(self, goal: Goal, ladder: Ladder, top: int) -> None:
        self.goal, self.ladder, self.top = goal, ladder, top
        self.places: list[int] = ladder.drawn[: np.searchsorted(ladder.drawn, top) + 1].tolist()
        self.rough: dict[int, KeyFigures] = {}
        self.try_roughly([*self.places[::2], self.places[-1]])

    def try_roughly(self, places: Iterable[int]) -> dict[int, KeyFigures]:
        """Try these rungs on a few scenarios, and return the key figures of every rung so tried, by rising place."""
        for place in places:
            if place not in self.rough:
                self.rough = dict(sorted([*self.rough.items(), (place, self._roughly(place))]))
        return self.rough

    def sketched_through(self, place: int, exact: KeyFigures) -> KeyFigures:
        """Return the rough figures, each as an array by rung, moved so that they are `exact` at one place."""
        estimates = RungEstimates(np.array(list(self.rough)), np.array(list(self.rough.values())), lambda *_: exact)
        estimates.settled(lambda _: [place])
        return self._as_key_figures(estimates.values)

    def in_full(self, rule: Rule, guess: float | None = None) -> KeyFigures:
        """Return a rule's key figures on all the scenarios, with its least payment. A `guess` at that saves time."""
        return trial(self.goal, rule, guess)

    def with_rough_payment(self, place: int) -> KeyFigures:
        """Return a surveyed rung's key figures on all the scenarios, with the payment that was roughly found."""
        return trial_with_payment(self.goal, self.ladder.rule(place), self.rough[place].payment)

    def with_rounded_payment(self, rule: Rule) -> KeyFigures:
        """Return a rule's key figures with its payment as the advice would state it."""
        return PricedPolicy.for_goal(self.goal, rule).key_figures

    @property
    def key_figures(self) -> KeyFigures:
        """The best estimates so far, each as an array by rung."""
        return self._as_key_figures(self._trials.values)

    @property
    def gains(self) -> Floats:
        """The expected yearly gain in the funding ratio on each rung, as best estimated so far."""
        return np.asarray(self._gains.values[0, : self.top + 1])

    def choose(self, choice: Callable[[KeyFigures], Sequence[int]]) -> int:
        """Return the first place that `choice` gives from the key figures, once all that it gives are tried in full."""
        return self._trials.settled(lambda values: self._within(choice(self._as_key_figures(values))))

    def choose_by_gain(self, choice: Callable[[Floats], Sequence[int]]) -> int:
        """Return the first place that `choice` gives from the gains, once all that it gives are tried in full."""
        return self._gains.settled(lambda values: self._within(choice(values[0, : self.top + 1])))

    def gain_in_full(self, place: int) -> float:
        """Return a rung's expected yearly gain in the funding ratio, from all the scenarios."""
        self.choose_by_gain(lambda _: [place])
        return float(self.gains[place])

    @cached_property
    def _trials(self) -> RungEstimates:
        def exactly(place: int, estimate: Floats) -> KeyFigures:
            return self.in_full(self.ladder.rule(place), KeyFigures(*estimate).payment)

        return RungEstimates(np.array(self.places), np.array(list(self.try_roughly(self.places).values())), exactly)

    @cached_property
    def _gains(self) -> RungEstimates:
        rough = np.array([[self._gain(place, rough=True)] for place in self.places])
        return RungEstimates(np.array(self.places), rough, lambda place, _: [self._gain(place, rough=False)])

    def _roughly(self, place: int) -> KeyFigures:
        return rough_trial(self.goal, self.ladder.rule(place), self._likely_payment(place))

    def _gain(self, place: int, rough: bool) -> float:
        rule = self.ladder.rule(place)
        return yearly_gain(self.goal, rule, True) if rough else yearly_gain(self.goal, rule)

    def _likely_payment(self, place: int) -> float | None:
        """Return a guess at a rung's payment, on the line through the two nearest tried, or None for the first."""
        if len(self.rough) < 2:
            return next((key_figures.payment for key_figures in self.rough.values()), None)
        lower, upper = sorted(sorted(self.rough, key=lambda tried: abs(tried - place))[:2])
        low, high = self.rough[lower].payment, self.rough[upper].payment
        return max(float(high + (high - low) * (place - upper) / (upper - lower)), 0.0)

    def _as_key_figures(self, values: Floats) -> KeyFigures:
        return KeyFigures(*values[:, : self.top + 1])

    def _within(self, places: Sequence[int]) -> list[int]:
        return [place for place in places if place <= self.top]
