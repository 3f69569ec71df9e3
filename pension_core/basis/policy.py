"""An investment rule as the study stores it, and back again."""

from itertools import groupby
from typing import Any

import numpy as np

from pension_core.strategies.investment import Rule, Stage
from pension_core.study.sections.policy import Adopted


def stored_rule(policy: Adopted, keys: list[str]) -> Rule:
    stages: list[Stage] = []
    for year, group in groupby(policy.steps, key=lambda step: step.year):
        steps = list(group)
        rows = np.array([[*(step.weights.get(key, 0.0) for key in keys), step.hedge_ratio] for step in steps])
        stages += stages[-1:] * (year - len(stages))
        stages.append(Stage(np.array([step.funding_ratio for step in steps]), rows))
    return Rule(tuple(stages), policy.follows)


def as_stored(rule: Rule, keys: list[str]) -> dict[str, Any]:
    steps = [
        {
            "year": year,
            "funding_ratio": ratio,
            "weights": dict(zip(keys, row[:-1], strict=True)),
            "hedge_ratio": row[-1],
        }
        for year, stage in enumerate(rule.stages)
        for ratio, row in zip(stage.ratios.tolist(), np.maximum(stage.rows, 0).tolist(), strict=True)
    ]
    return {"follows": rule.follows, "steps": steps}
