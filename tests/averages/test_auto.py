"""The conditional covariance, and what `auto` does for the intervals of slopes and covariances."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import smoothers as sm
from benchmarks.averages import confounded
from smoothers.averages import diagnostics
from tests.averages import naive


@pytest.mark.parametrize("d", [1, 3])
def test_the_covariance_is_the_papers_pair_sum(d):
    y, z, w = confounded(d, 0, 150)
    both, h = np.column_stack([z, y]), np.full(d, 0.6)
    found, g = sm.conditional_covariance(both, y, w, h), naive.covariance(w, both, y, h, 2)
    assert_allclose(found.estimate, naive.mean(g), rtol=1e-7)
    assert_allclose(found.stderr, naive.stderr(g), rtol=1e-6)


def test_the_covariance_has_a_bandwidth_of_its_own_and_finds_the_truth():
    y, z, w = confounded(1, 0, 50_000)
    found = sm.conditional_covariance(z, y, w)
    assert abs(found.estimate[0] - 1 / np.sqrt(np.pi)) < 3 * found.stderr[0] < 0.02  # 2 E f(W)
    assert found.refit("plug-in").bandwidth.h != sm.partially_linear(y, z, w, "plug-in").bandwidth.h


def test_auto_covers_with_three_smoothed_columns_where_the_bootstrap_does_not():
    """The Monte Carlo error is 2 points here. `make bench` has ten times the samples, and one and two columns."""
    errors = []
    for seed in range(100):
        found = sm.partially_linear(*confounded(3, seed))
        errors.append([(fit.estimate[0] - 2) / fit.stderr[0] for fit in (found, found.refit("m-bootstrap"))])
    ours, published = np.mean(errors, axis=0)
    assert abs(ours) < 0.3 and published > 0.7
    assert np.mean(np.abs(errors)[:, 0] < 1.96) >= 0.9


@pytest.mark.parametrize(("n", "rtol"), [(300, 1e-7), (1800, 2e-3)], ids=["pair by pair", "on a grid"])
def test_a_strong_confounder_gets_the_kernel_of_order_four(n, rtol):
    w, z, noise = np.random.default_rng(0).standard_normal((3, n))
    z += 4 * np.sin(5 * w)
    y = 2 * z + 8 * np.sin(5 * w) + noise
    found = sm.partially_linear(y, z, w)
    assert (found.bandwidth.method, found.order) == ("low-bias", 4)
    assert abs(found.estimate[0] - 2) < 3 * found.stderr[0]
    wide = found.refit(found.bandwidth.scaled(0.2 / found.bandwidth.h))
    means = [naive.mean(naive.covariance(w[:, None], z[:, None], each, [0.2], 4))[0] for each in (y, z)]
    assert wide.estimate[0] == pytest.approx(means[0] / means[1], rel=rtol)
    assert found.refit(found.bandwidth.h).order == found.refit("m-bootstrap").order == 2
    path = diagnostics.Path(found)
    assert_allclose(path.at(found).value, found.estimate, rtol=1e-3)
    assert path.at(found.refit("m-bootstrap")) is None


def test_auto_is_the_bootstrap_where_nothing_confounds():
    w, z, noise = np.random.default_rng(0).standard_normal((3, 600))
    found = sm.partially_linear(2 * z + noise, z, w)
    assert found.order == 2 and found.bandwidth.h == found.refit("m-bootstrap").bandwidth.h


def test_a_smoothed_column_of_two_values_does_not_hold_the_bandwidth_wide():
    generator = np.random.default_rng(0)
    w = np.column_stack([generator.standard_normal(800), generator.integers(0, 2, 800)])
    z = w @ [1, 2] + generator.standard_normal(800)
    found = sm.partially_linear(2 * z + w @ [2, 4] + generator.standard_normal(800), z, w)
    assert abs(found.estimate[0] - 2) < 3 * found.stderr[0] < found.refit("m-bootstrap").estimate[0] - 2


def test_a_bias_that_cannot_be_removed_is_reported():
    generator = np.random.default_rng(0)
    w = generator.standard_normal((60, 3))
    z = 3 * w.sum(axis=1) + generator.standard_normal(60)
    found = sm.partially_linear(2 * z + 9 * w.sum(axis=1) + generator.standard_normal(60), z, w)
    assert any(note.code == "biased" and note.serious for note in found.notes)
    assert found.order == 2  # With so few close pairs, one of order 4 gives −92 ± 3,600.
