"""The cost of closed layers over that of a fixed payment, on 16,384 paths over 30 years.

python benchmarks/funding.py
"""

import time

from measure import seconds

from pension_core import load_study
from pension_core.analyses.position import funding
from pension_core.basis import Basis
from pension_core.basis.world import futures
from pension_core.strategies.engine import project
from pension_core.strategies.investment import fixed

POLICIES = (
    {"rule": "fixed", "contribution_rate": 0.18},
    {"rule": "amortisation", "layers": "closed", "amortisation_years": 20, "smoothing_years": 5},
)


def engine_alone(basis):
    drawn, rule, times = futures(basis.world, True, 30), fixed(basis.todays_mix, basis.todays_mix), []
    for _ in range(7):
        start = time.process_time()
        project(drawn, basis.opening, rule, basis.policy)
        times.append(time.process_time() - start)
    return min(times)


if __name__ == "__main__":
    for name in ("boyd-yin", "texas-teachers"):
        level, closed = (Basis(load_study(name)).with_funding(**policy) for policy in POLICIES)
        whole = [seconds(lambda study: funding.analyse(Basis(study)), one.study, 5) for one in (level, closed)]
        engine = engine_alone(closed) / engine_alone(level)
        print(f"{name}: the whole answer {whole[1] / whole[0]:.2f} times, the engine alone {engine:.2f}")
