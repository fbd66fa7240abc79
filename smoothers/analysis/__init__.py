"""An analysis as one value: which columns and rows of a table, and which settings.

The same value fits itself to a table, keys a cache, and writes its own Python, link settings and command line.

>>> import smoothers as sm
>>> analysis = RegressionAnalysis(x="age_years", y="survived", split="sex", filters=[Between("age_years", 18)])
>>> list(analysis.fit(sm.load_example("titanic")).fits)
['sex = female', 'sex = male']
"""

from smoothers.analysis.base import Analysis
from smoothers.analysis.command import add_flags, from_flags
from smoothers.analysis.differences import Difference, difference
from smoothers.analysis.filters import Between, Filter, OneOf, filter_from, kept_rows, position_on
from smoothers.analysis.fitted import Fitted
from smoothers.analysis.kinds import ESTIMANDS, AverageAnalysis, DensityAnalysis, RegressionAnalysis
from smoothers.analysis.memory import Memory
from smoothers.analysis.notes import by_seriousness
from smoothers.analysis.settings import MANUAL, bandwidth_from, column_settings
from smoothers.analysis.table import Group, is_category, levels, scaled_column

__all__ = [
    "ESTIMANDS",
    "MANUAL",
    "Analysis",
    "AverageAnalysis",
    "Between",
    "DensityAnalysis",
    "Difference",
    "Filter",
    "Fitted",
    "Group",
    "Memory",
    "OneOf",
    "RegressionAnalysis",
    "add_flags",
    "bandwidth_from",
    "by_seriousness",
    "column_settings",
    "difference",
    "filter_from",
    "from_flags",
    "is_category",
    "kept_rows",
    "levels",
    "position_on",
    "scaled_column",
]
