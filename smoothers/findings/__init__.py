"""What a table and its fits show: which columns go together, and each fit's finding in a sentence."""

from smoothers.findings.curves import curve_headline, surface_headline
from smoothers.findings.densities import density_headline
from smoothers.findings.roles import Role, outcome_among, role_of
from smoothers.findings.survey import Relation, Survey, survey

__all__ = [
    "Relation",
    "Role",
    "Survey",
    "curve_headline",
    "density_headline",
    "outcome_among",
    "role_of",
    "surface_headline",
    "survey",
]
