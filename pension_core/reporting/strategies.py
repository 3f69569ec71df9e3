"""The name and the look of each strategy. Looks are handed out in the order of declaration, and then to own mixes."""

from collections.abc import Iterable
from itertools import cycle

from pension_core.analyses.strategies import STRATEGIES
from pension_core.reporting.looks import GREY, Look

_LOOKS = (
    GREY,
    Look("#8877CC", "dash", "/", "square"),
    Look("#009E73", "solid", "", "circle"),
    Look("#E69F00", "longdash", "\\", "triangle-up"),
    Look("#D55E00", "dashdotdot", "|", "star"),
    Look("#2E86C1", "longdashdot", "-", "diamond"),
    Look("#CC79A7", "dashdot", "x", "cross"),
    Look("#56B4E9", "shortdash", "+", "pentagon"),
    Look("#999933", "dashdot", ".", "triangle-down"),
    Look("#A9744F", "solid", "x", "hexagram"),
    Look("#44AA99", "dot", "-", "bowtie"),
    Look("#AA4499", "longdash", "|", "hourglass"),
)


def strategy_name(key: str) -> str:
    """A user's own mix goes by its name."""
    return STRATEGIES[key].name if key in STRATEGIES else key


def strategy_looks(keys: Iterable[str] = ()) -> dict[str, Look]:
    return dict(zip(dict.fromkeys([*STRATEGIES, *keys]), cycle(_LOOKS)))


LOOKS = strategy_looks()
