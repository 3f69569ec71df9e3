"""What the board pack holds."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from pension_core.study.fields import Section, about

Part = Literal[
    "summary", "position", "allocation", "corridor", "duration", "outlook", "tracking", "compare", "stress",
    "assumptions", "limits", "glossary",
]  # fmt: skip
PARTS: tuple[Part, ...] = get_args(Part)


class Comment(Section):
    section: Part
    text: Annotated[str, about("Commentary", "The analyst's own words.", max_length=6000)]


class Report(Section):
    sections: Annotated[tuple[Part, ...], about("Sections", "Those that the board pack holds.", min_length=1)] = PARTS
    commentary: Annotated[tuple[Comment, ...], Field(max_length=50)] = ()
