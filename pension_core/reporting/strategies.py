"""The name and the look of each strategy, and which come first. Looks go by the order of declaration."""

from collections.abc import Collection, Iterable, Mapping
from itertools import cycle
from typing import TypeVar

from pension_core.analyses.decision import decide
from pension_core.analyses.strategies import STRATEGIES
from pension_core.basis import Basis
from pension_core.errors import InfeasibleError
from pension_core.reporting.looks import GREY, Look

_Item = TypeVar("_Item")
ALWAYS_SHOWN = ("current", "static", "dynamic")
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


def advised_key(basis: Basis) -> str | None:
    """None if the limits clash, so that nothing can be advised."""
    try:
        return decide(basis).advised.key
    except InfeasibleError:
        return None


def in_front(basis: Basis, items: Mapping[str, _Item], also: Collection[str] = ()) -> dict[str, _Item]:
    """Of one item for each strategy: today's, Static's, Dynamic's, the advised one's, and any that are asked for."""
    shown = {*ALWAYS_SHOWN, advised_key(basis), *also}
    return {key: item for key, item in items.items() if key in shown}


def strategy_looks(keys: Iterable[str] = ()) -> dict[str, Look]:
    return dict(zip(dict.fromkeys([*STRATEGIES, *keys]), cycle(_LOOKS)))


LOOKS = strategy_looks()
