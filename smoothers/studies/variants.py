"""The entrants of a study: selectors, bandwidths and theoretical references, each under a label."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from smoothers.core.errors import DataError
from smoothers.core.points import as_bandwidths
from smoothers.core.selectors import Selector, resolve
from smoothers.studies.trials import Trial


@dataclass(frozen=True)
class Variant:
    """One entrant in a study, so that a selector can meet itself with other settings.

    Attributes:
        choice: A selector, its name, a bandwidth, or the name of one of `REFERENCES`.
        label: What tables and plots call it. By default it spells out the choice and the options.
        options: Keywords of the fit, in place of the model's own. Curves and surfaces take ``widen``, ``errors``,
            ``clusters``, ``robust``, ``outcome`` and ``period``; densities take ``estimator`` and ``clip``.

    >>> from smoothers import Cheng, run_study
    >>> variants = [Variant(Cheng(tau=0), "unadjusted"), Variant("sj", options={"estimator": "reflected"})]
    >>> run_study("exponential", variants, replications=2).to_frame().selector.unique().tolist()
    ['unadjusted', 'sj(estimator=reflected)']
    """

    choice: Any
    label: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def title(self) -> str:
        """The label, or else the default one, such as "dpi(blocks=2)"."""
        if self.label:
            return self.label
        choice, settings = self.choice, dict(self.options)
        if isinstance(choice, Selector):
            name, settings = choice.name, choice.changed() | settings
        else:
            name = choice if isinstance(choice, str) else "h=" + ", ".join(f"{h:g}" for h in np.atleast_1d(choice))
        listed = ", ".join(f"{key}={value}" for key, value in settings.items())
        return f"{name}({listed})" if listed else name


def checked_variants(trial: Trial, selectors: Any) -> dict[str, Variant]:
    """`run_study`'s ``selectors`` by label, with names resolved. An entrant that is given twice runs once."""
    if isinstance(selectors, Mapping):
        given = [replace(_as_variant(each), label=str(label)) for label, each in selectors.items()]
    else:
        several = isinstance(selectors, Iterable) and not isinstance(selectors, str)
        given = [_as_variant(each) for each in (selectors if several else [selectors])]
    found: dict[str, Variant] = {}
    for variant in (_checked(trial, each) for each in given):
        if found.setdefault(variant.title, variant) != variant:
            raise DataError(f"Two variants are both labelled '{variant.title}'. Give each a label of its own.")
    if not found:
        raise DataError("A study needs at least one selector.")
    return found


def _as_variant(given: Any) -> Variant:
    return given if isinstance(given, Variant) else Variant(given)


def _checked(trial: Trial, variant: Variant) -> Variant:
    choice = variant.choice
    if unknown := [name for name in variant.options if name not in trial.fit_options]:
        allowed = f"Choose from {', '.join(trial.fit_options)}." if trial.fit_options else "This model takes none."
        raise DataError(f"A variant has no option {unknown[0]!r}. {allowed}")
    if isinstance(choice, str) and choice.startswith("optimal"):
        if choice not in trial.references:
            raise DataError(f"This model has no reference {choice!r}. Choose from {', '.join(trial.references)}.")
    else:
        choice = resolve(choice, trial.family, trial.d) or tuple(as_bandwidths(choice, trial.d).tolist())
    return Variant(choice, str(variant.label), dict(variant.options))
