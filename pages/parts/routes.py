"""The pages, in their groups."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Route:
    """`name` is both the script's and the address's. `topic` names what the page shows."""

    name: str
    title: str
    group: str
    topic: str

    @property
    def script(self) -> str:
        return f"{self.name}.py"


OVERVIEW = Route("overview", "Overview", "", "position")
DECIDE = Route("decide", "Decide", "", "decide")
MODELS = (
    Route("allocation", "Allocation", "Decisions", "allocation"),
    Route("contributions", "Contributions", "Decisions", "contributions"),
    Route("duration", "Duration", "Decisions", "duration"),
    Route("outlook", "Outlook", "The long run", "outlook"),
    Route("tracking", "Tracking", "The long run", "tracking"),
)
STRATEGIES = (Route("compare", "Compare", "Strategies", "compare"), Route("stress", "Stress", "Strategies", "stress"))
OWN_FIGURES = (Route("fund", "Fund", "Our figures", "fund"), Route("markets", "Markets", "Our figures", "markets"))
PAPERS = (Route("report", "Report", "Papers", "compare"), Route("validation", "Validation", "Papers", "validation"))
ROUTES = (OVERVIEW, DECIDE, *MODELS, *STRATEGIES, *OWN_FIGURES, *PAPERS)
