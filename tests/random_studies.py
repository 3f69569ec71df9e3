"""Valid studies drawn at random, for the property tests and the solver benchmark."""

import numpy as np

from pension_core import change
from pension_core.markets.sponsors import SECTORS
from pension_core.study.validation import validate

_VOLATILITIES = {"equity": (0.1, 0.35), "other": (0.05, 0.3), "bond": (0.01, 0.15), "cash": (0.0, 0.01)}


def random_study(seed, paths=256):
    """2 to 20 assets and 20% to 250% funded. Some have negative rates, a one-year horizon, or only losing assets."""
    random = np.random.default_rng(seed)
    draw = random.uniform

    def sometimes(chance=0.3):
        return bool(random.random() < chance)

    count, losing, costly, bounded = int(random.integers(2, 21)), seed % 7 == 3, sometimes(), sometimes()
    assets = []
    for place, weight in enumerate(random.dirichlet(np.ones(count)).tolist()):
        kind = str(random.choice(list(_VOLATILITIES), p=[0.35, 0.15, 0.4, 0.1]))
        volatility = draw(*_VOLATILITIES[kind]) * (kind != "cash" or sometimes(0.5))
        assets.append(
            {
                "key": f"asset{place}",
                "name": f"Asset {place}",
                "kind": kind,
                "foreign": sometimes(),
                "mean": draw(-0.06, -0.001) if losing else draw(-0.01, 0.02) + draw(0.05, 0.35) * volatility,
                "volatility": volatility,
                "duration": draw(1, 25) * (kind == "bond"),
                "weight": weight,
                "minimum": weight * draw() * (bounded and sometimes()),
                "maximum": draw(weight, 1) if bounded else 1.0,
                "trading_cost": draw(0, 0.01) * costly,
            }
        )
    factors = random.standard_normal((count + 1, count + 4)) + draw() * random.standard_normal(count + 4)
    correlations = np.corrcoef(factors)
    status, benefits = str(random.choice(["open", "maturing", "closed"])), 10 ** draw(-2, 9)
    limits = (
        {"groups": [{"name": "First two", "assets": ["asset0", "asset1"], "minimum": 0.1}]} if sometimes(0.2) else {}
    )
    study = validate(
        {
            "format": 1,
            "fund": {"name": f"Fund {seed}", "funding_ratio": draw(0.2, 2.5), "contributions": benefits * draw()},
            "liabilities": {
                "status": status,
                "cohorts": {"benefits": benefits, "entry_age": int(random.integers(20, 59))},
                "indexed_share": draw() * sometimes(),
            },
            "curve": {"terms": [1, 30], "rates": sorted(draw(-0.02, 0, 2) if seed % 5 == 1 else draw(0, 0.07, 2))},
            "assets": assets,
            "matching": {"enabled": sometimes(0.2) and not losing, "basis_risk": draw(0, 0.02) * sometimes(0.7)},
            "market": {"correlations": (correlations + correlations.T) / 2},
            "views": {"expansion_probability": draw(), "equity_shift": 0.0 if losing else draw(-0.05, 0.05)},
            "sponsor": {"sector": str(random.choice(list(SECTORS))) if sometimes() else "none"},
            "objective": {
                "horizon": 1 if seed % 6 == 2 else int(random.integers(2, 11)),
                "confidence": draw(0.8, 0.98),
                "surplus_target": draw(-0.25, -0.05) if losing else draw(-0.06, 0.02),
            },
            "limits": limits | ({"largest_turnover": draw(0.1, 0.6)} if sometimes(0.15) else {}),
            "simulation": {"paths": paths, "seed": seed},
            "compare": {"contributions": str(random.choice(["regular", "recovery", "corridor"]))},
        }
    )
    study = change(study, random_economy(random, status)) if seed % 2 == 0 else study
    study = change(study, random_policy(random, status, benefits)) if seed % 3 == 1 else study
    return change(study, random_terms(random, study.fund.funding_ratio)) if seed % 4 > 1 else study


def random_terms(random, ratio):
    """Swaps, a goal and a ceiling."""
    draw, hedged, goal = random.uniform, random.random() < 0.7, min(ratio * random.uniform(0.9, 1.3), 2.4)
    return {
        "hedge": {"enabled": hedged, "swaps": draw(0, 0.5) * hedged * (draw() < 0.5), "highest_ratio": draw(0.5, 1.2)},
        "goal": {
            "funding_ratio": max(goal, 0.2),
            "chance": draw(0.3, 0.95),
            "ceiling": max(goal, 0.5) + draw(0, 0.1) if random.random() < 0.6 else None,
        },
    }


def random_policy(random, status, benefits):
    draw, has_payroll = random.uniform, status != "closed"
    return {
        "liabilities.payroll": 4 * benefits if has_payroll else None,
        "funding": {
            "rule": str(random.choice(["fixed", "amortisation", "amortisation", "corridor"])),
            "amount": benefits * draw(),
            "until_funded": bool(random.random() < 0.5),
            "amortisation_years": int(random.integers(1, 31)),
            "layers": str(random.choice(["open", "closed"])),
            "payment_growth": draw(0, 0.04),
            "smoothing_years": int(random.integers(1, 8)),
            "member_rate": draw(0, 0.1) * has_payroll,
            "employer_cap": draw(0.1, 0.5) if has_payroll and random.random() < 0.5 else None,
            "holiday_above": draw(1, 1.5) if random.random() < 0.5 else None,
        },
    }


def random_economy(random, status):
    """Changes that take a study to the market convention, with any way of valuing and paying its pensions."""
    draw, capped = random.uniform, random.random() < 0.4
    return {
        "economy": {
            "rate_persistence": draw(0.9, 1),
            "long_run_rate": draw(0, 0.08) if random.random() < 0.3 else None,
        },
        "liabilities.timing": str(random.choice(["start", "middle", "end"])),
        "liabilities.discounting": str(random.choice(["market", "market", "fixed"])),
        "liabilities.fixed_rate": draw(0.02, 0.08),
        "liabilities.spread": draw(0, 0.01),
        "liabilities.increase_floor": 0.0 if capped else None,
        "liabilities.increase_cap": draw(0.01, 0.05) if capped else None,
        "liabilities.payroll_growth": draw(0, 0.04) if status == "open" else None,
    }
