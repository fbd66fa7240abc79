import pytest

import smoothers as sm
from smoothers.analysis import AverageAnalysis, DensityAnalysis, OneOf, RegressionAnalysis
from views.sharing.methods import methods

CRASH = {"x": "time_ms", "y": "acceleration_g"}
BILLS = {"y": "bill_depth_mm", "linear": "bill_length_mm"}


@pytest.mark.parametrize(
    ("example", "analysis", "phrases", "authors"),
    [
        (
            "motorcycle",
            RegressionAnalysis(**CRASH, bandwidth="dpi", scale=2),
            ["133 rows", "local linear regression with the Gaussian kernel", "“dpi”", "multiplied by 2"],
            ["Ruppert"],
        ),
        (
            "motorcycle",
            RegressionAnalysis(**CRASH, bandwidth=2.0, robust=True),
            ["was 2. It was set by hand", "robust"],
            [],
        ),
        ("motorcycle", RegressionAnalysis(**CRASH, bandwidth="vs"), ["a median of"], ["Nishida"]),
        (
            "titanic",
            RegressionAnalysis(x="age_years", y="survived", split="sex", filters=[OneOf("class", ["3rd"])]),
            ["chance that survived is yes", "class is 3rd", "for sex = male", "logit", "automatic"],
            None,
        ),
        (
            "coal_disasters",
            DensityAnalysis(x="days_between", bandwidth="sj"),
            ["a bound", "the Gaussian kernel"],
            ["Cheng", "Sheather"],
        ),
        ("penguins", AverageAnalysis(**BILLS, smooth="body_mass_g", bandwidth="plug-in"), ["held fixed"], ["Powell"]),
        ("penguins", AverageAnalysis(**BILLS, smooth="species"), ["species held fixed", "no bandwidth"], []),
    ],
)
def test_the_methods_name_what_ran_and_cite_only_that(example, analysis, phrases, authors):
    paragraph, references = methods(analysis.fit(sm.load_example(example)))
    assert [each for each in (*phrases, f"Smoothers {sm.__version__}") if each not in paragraph] == [], paragraph
    assert authors is None or [each.split()[0].rstrip(",") for each in references] == authors
