import re

import numpy as np
import pandas as pd
import pytest

import smoothers as sm
from smoothers.analysis import difference
from smoothers.findings import curve_headline, density_headline, surface_headline

X = np.linspace(0, 10, 1000)
NOISE = np.random.default_rng(0).normal(size=1000)


def numbers(sentence):
    return [float(each.replace(",", "").replace("−", "-")) for each in re.findall(r"−?\d[\d,]*\.?\d*", sentence)]


@pytest.mark.parametrize(
    ("truth", "words", "quoted"),
    [
        (2 * X + 5, r"^y rises by .*\d\.$", [20, 5, 0, 25, 10]),
        (-X, "^y falls by", [10, 0, 0, -10, 10]),
        (9 - (X - 4) ** 2, "^y peaks at", [9, 4, -7, 0, -27, 10]),
        ((X - 4) ** 2, "^y dips to", [0, 4, 16, 0, 36, 10]),
        (10 - 10 * np.exp(-X), "and then levels off", [9, 0, 0, 9, 2.3]),
        (X * np.sin(2 * X), "with three clear peaks", [10 * np.sin(20), 10, -8.7, 8.7]),
    ],
)
def test_a_curves_shape_and_numbers(truth, words, quoted):
    sentence = curve_headline(sm.fit_regression(X, truth + NOISE / 20))
    assert re.search(words, sentence), sentence
    assert numbers(sentence) == pytest.approx(quoted, abs=0.3)


def test_noise_seldom_gets_a_finding():
    generator = np.random.default_rng(0)
    fits = [sm.fit_regression(generator.lognormal(size=150), generator.normal(size=150)) for _ in range(60)]
    assert np.mean(["no clear relation" in curve_headline(fit) for fit in fits]) >= 0.9
    assert "no clear relation" in curve_headline(sm.fit_regression(X, NOISE, 0.05))
    surfaces = [sm.fit_regression(generator.normal(size=(300, 2)), generator.normal(size=300)) for _ in range(29)]
    surfaces.append(sm.fit_regression(np.c_[X, np.sin(99 * X)], NOISE))
    assert np.mean(["no clear relation" in surface_headline(fit) for fit in surfaces]) >= 0.9


def test_no_place_in_a_gap_is_quoted():
    keep = np.abs(X - 5) > 2
    sentence = curve_headline(sm.fit_regression(X[keep], (25 - (X - 5) ** 2 + NOISE / 9)[keep], "dpi"))
    assert not 3.05 < numbers(sentence)[1] < 6.95 and numbers(sentence)[0] == pytest.approx(21, abs=0.3)


def test_logarithms_dates_and_shares_are_in_the_datas_units():
    logs = sm.fit_regression(pd.Series(X / 5, name="lx"), pd.Series(X / 10 + 2 + NOISE / 999, name="ly"))
    sentence = curve_headline(logs, log={"lx": "size", "ly": "price"})
    assert sentence.startswith("price rises by a factor of") and "at size" in sentence
    assert numbers(sentence) == pytest.approx([10, 100, 1, 1000, 100], rel=0.002)  # The noise is 0.2 % of a price.
    days = pd.date_range("2024-01-01", periods=1000, freq="D")
    assert curve_headline(sm.fit_regression(days, X + NOISE / 9)).endswith("on 2026-09-26.")
    said = pd.Series(np.where(NOISE < X / 5 - 1, "yes", "no"), name="agreed")
    assert re.match(r"The share with agreed = yes rises by \d+ points", curve_headline(sm.fit_regression(X, said)))


def test_a_lone_far_row_is_not_quoted():
    sentence = curve_headline(sm.fit_regression(np.r_[X, 30], np.r_[X + NOISE / 9, 30]))
    assert max(numbers(sentence)) == pytest.approx(10, abs=0.3)


def test_a_rare_outcome_is_followed_to_where_it_is_common():
    rng = np.random.default_rng(1)
    x = rng.normal(size=10_000).clip(-2, 3.5)
    fit = sm.fit_regression(x, rng.random(10_000) < 1 / (1 + np.exp(6 - 2.7 * x)), outcome="binary")
    assert numbers(curve_headline(fit))[-2] > 85  # The true share ends at 97 %.


def test_groups_on_a_few_doses_differ_only_at_doses():
    dose, gain = np.tile([0.5, 1, 2], 20), np.tile([3, 3, 0], 20)
    fits = {"a": sm.fit_regression(dose, gain + NOISE[:60]), "b": sm.fit_regression(dose, NOISE[60:120])}
    assert curve_headline(fits, difference=difference(*fits.values())).endswith("for x from 0.5 to 1.")


def test_groups():
    low, same, high = (sm.fit_regression(X, X + shift + np.roll(NOISE, k)) for k, shift in enumerate([0, 0, 3]))
    sentence = curve_headline({"a": low, "b": same, "c": high})
    assert sentence.startswith("The groups differ") and numbers(sentence)[:2] == pytest.approx([5, 8], abs=0.3)
    assert "no clear difference" in curve_headline({"a": low, "b": same})


def test_densities():
    one = density_headline(sm.fit_density(NOISE))
    assert one.startswith("x peaks at") and numbers(one)[1:] == pytest.approx(np.quantile(NOISE, [0.25, 0.75]), abs=0.1)
    two = density_headline(sm.fit_density(NOISE + np.where(X < 5, 0, 6)))
    assert "two modes" in two and numbers(two)[:2] == pytest.approx([0, 6], abs=0.5)
    assert "no clear peak" in density_headline(sm.fit_density(X, bounds=(0, 10)))
    assert "groups differ" in density_headline({"a": sm.fit_density(NOISE), "b": sm.fit_density(NOISE + 1)})
    assert "no clear difference" in density_headline(
        {"a": sm.fit_density(NOISE[:500]), "b": sm.fit_density(NOISE[500:])}
    )
