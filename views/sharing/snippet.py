"""Pieces of "Copy as Python". Users' text enters code only through ``repr``, and never in a comment."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from smoothers import Selector

from ..data.datasets import Dataset


def column(name: str, logged: Sequence[str] = ()) -> str:
    """Code for `Dataset.series`."""
    return f"np.log10(data[{name!r}]).rename({f'log10({name})'!r})" if name in logged else f"data[{name!r}]"


def columns(names: Sequence[str], logged: Sequence[str] = ()) -> str:
    """Code for `Dataset.table_of`."""
    if not set(names) & set(logged):
        return f"data[{list(names)!r}]"
    return f"pd.concat([{', '.join(column(name, logged) for name in names)}], axis=1)"


def bandwidth(choice: Selector | Any) -> str:
    """Code for a selector, or for a bandwidth set by hand."""
    if not isinstance(choice, Selector):
        return repr(np.asarray(choice).tolist())
    options = ", ".join(f"{name}={value!r}" for name, value in choice.changed().items())
    return f"sm.{type(choice).__name__}({options})" if options else repr(choice.name)


def keywords(values: dict[str, Any], **defaults: Any) -> str:
    """Such as ", degree=2": the settings that differ from these defaults."""
    return "".join(f", {name}={values[name]!r}" for name, default in defaults.items() if values[name] != default)


def estimate(call: str, frame: str, split: str | None = None, groups: Sequence[Any] = ()) -> str:
    """Code that makes ``fit`` by ``call``, and ``estimate`` by ``frame``: once, or as `stacked` does for each group."""
    if split is None:
        return f"fit = {call}\nprint(fit)\nestimate = {frame}"
    values = ", ".join(f"pd.Timestamp({str(g)!r})" if isinstance(g, pd.Timestamp) else repr(g) for g in groups)
    return (
        f"table, parts = data, {{}}\nfor group in [{values}]:\n    data = table[table[{split!r}] == group]\n"
        f"    fit = {call}\n    print(group, fit)\n    parts[group] = {frame}\n"
        f"estimate = pd.concat(parts, names=[{split!r}]).reset_index(0, allow_duplicates=True).reset_index(drop=True)"
    )


def stacked(parts: dict[Any, pd.DataFrame], split: str | None) -> pd.DataFrame:
    """Each group's estimate, one under another, with the group in the first column."""
    if split is None:
        return parts[None]
    return pd.concat(parts, names=[split]).reset_index(0, allow_duplicates=True).reset_index(drop=True)


def program(dataset: Dataset, code: str) -> str:
    """A whole script: its imports, the data, and a page's code."""
    imports = [
        line for prefix, line in (("np.", "import numpy as np"), ("pd.", "import pandas as pd")) if prefix in code
    ]
    gap = "\n\n" if dataset.loader.startswith("data") else "\n"
    return "\n".join([*imports, "import smoothers as sm"]) + f"{gap}{dataset.loader}\n{code}\n"
