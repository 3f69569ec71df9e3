"""The name and the look of each strategy, and which come first. Looks go by the order of declaration."""

from collections.abc import Collection, Iterable
from itertools import cycle

from pension_core.analyses import compare
from pension_core.analyses.decision import decide
from pension_core.analyses.strategies import STRATEGIES
from pension_core.basis import Basis
from pension_core.errors import InfeasibleError
from pension_core.reporting.looks import GREY, Look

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


def shown(basis: Basis, also: Collection[str] = ()) -> tuple[str, ...]:
    """The keys of today's mix, Static, Dynamic, the advised strategy, and any that are asked for."""
    return tuple(sorted({*ALWAYS_SHOWN, advised_key(basis) or "static", *also}))


def in_front(basis: Basis, also: Collection[str] = ()) -> compare.Result:
    """Those compared. No other is worked out."""
    return compare.analyse(basis, shown(basis, also))


def strategy_looks(keys: Iterable[str] = ()) -> dict[str, Look]:
    return dict(zip(dict.fromkeys([*STRATEGIES, *keys]), cycle(_LOOKS)))


LOOKS = strategy_looks()
