import numpy as np
import pytest
from scipy.stats import qmc

from pension_core.markets import sobol


@pytest.mark.parametrize(("dimensions", "count"), [(1, 1), (2, 3), (40, 5000), (8, 2**17), (720, 256)])
def test_the_points_are_exactly_scipys(dimensions, count):
    theirs = qmc.Sobol(dimensions, rng=np.random.default_rng([3, 1])).random_base2((count - 1).bit_length())
    assert np.array_equal(sobol.sobol_points(dimensions, count, np.random.default_rng([3, 1])), theirs[:count].T)


def test_they_are_the_same_if_scipy_moves_its_table(monkeypatch, tmp_path):
    ours = sobol.sobol_points(12, 200, np.random.default_rng(0))
    monkeypatch.setattr(sobol, "_TABLE", tmp_path / "absent.npz")
    assert np.array_equal(sobol.sobol_points(12, 200, np.random.default_rng(0)), ours)
