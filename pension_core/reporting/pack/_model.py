"""A board pack, before it has a format."""

from collections.abc import Sequence
from dataclasses import dataclass

from pension_core.reporting.blocks import Block, Figure
from pension_core.reporting.formats import Format


@dataclass(frozen=True)
class Page:
    """One finding, with its evidence: two charts or tables side by side, one wide table, or some paragraphs."""

    finding: str
    blocks: Sequence[Block] = ()
    figures: Sequence[Figure] = ()
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Chapter:
    title: str
    pages: Sequence[Page]


@dataclass(frozen=True)
class Pack:
    """`inputs` has every key of the study, with its title, value and unit."""

    fund: str
    subtitle: str
    stamp: str
    chapters: Sequence[Chapter]
    inputs: Sequence[tuple[str, str, object, Format]]
