"""A ready-made study for each simulation figure and table of the papers, and for each situation of real data."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, Literal

from smoothers.regression.multivariate import MultivariatePlugIn
from smoothers.studies import entrants
from smoothers.studies.runner import run_study
from smoothers.studies.situations import SITUATIONS
from smoothers.studies.study import Study
from smoothers.studies.variants import Variant

View = Literal["spreads", "fits", "surfaces", "variance", "boxes", "pilot-bias"]
_RSW, _CHENG, _YT, _NK = "Ruppert, Sheather and Wand", "Cheng", "Yang and Tschernig", "Nishida and Kanazawa"


@dataclass(frozen=True)
class Preset:
    """The settings of a study that someone may come looking for.

    Attributes:
        source: Whose study it is.
        title: Which of their tables and figures it gives.
        sizes: The values of n in the source, with the usual one first.
        replications: The source's number.
        about: What to look for.
        view: Which picture of the study is the source's: `study_spreads`, `study_fits`, `study_surfaces`,
            `study_variance`, `study_variance_boxes` or `pilot_bias`, all in `smoothers.plots`.

    >>> PRESETS["goh-1"].run(replications=20).comparison().paper.iloc[0].item()
    0.4802
    """

    source: str
    title: str
    model: str
    variants: tuple[Variant, ...]
    sizes: tuple[int, ...]
    replications: int
    about: str
    view: View = "spreads"

    def run(
        self, n: int | None = None, replications: int | None = None, seed: int = 0, executor: Executor | None = None
    ) -> Study:
        """`run_study` with these settings, or with another ``n`` or number of ``replications``."""
        replications = self.replications if replications is None else replications
        return run_study(self.model, self.variants, self.sizes[0] if n is None else n, replications, seed, executor)


def _labelled(choices: Mapping[str, Any], *only: str) -> tuple[Variant, ...]:
    return tuple(Variant(choices[label], label) for label in only or choices)


def _curves() -> Iterator[tuple[str, Preset]]:
    about = "The paper recommends dpi, and finds that rot smooths too little on the wigglier curves."
    about += " Its figures show the spread of h in panel (a), and the typical fits in (b) to (d)."
    for k in (1, 2, 3):
        title, variants = f"Function {k}: Tables 2–3, Figures 1–6", _labelled(entrants.CURVES)
        yield f"rsw-{k}", Preset(_RSW, title, f"rsw-{k}", variants, (100, 500), 500, about)


def _bounded() -> Iterator[tuple[str, Preset]]:
    # Table 1, for the improved and the unimproved water sources.
    printed = {1: "2.99, 5.14 and 4.79; and 2.40, 10.7 and 9.99", 2: "2.06, 5.72 and 4.78; and 2.10, 10.9 and 9.93"}
    for stage, bandwidths in printed.items():
        about = (
            "With τ = 0 the bandwidth is far too small. The paper has no simulation, and its two samples are not "
            f"public, so these are exponential ones of their sizes. Its three settings gave {bandwidths}; sj gave "
            "7.71 and 10.7."
        )
        title, variants = f"Stage {stage}: the settings of Table 1", _labelled(entrants.BOUNDED[stage])
        yield f"cheng-{stage}", Preset(_CHENG, title, "exponential", variants, (305, 142), 200, about)


def _surfaces() -> Iterator[tuple[str, Preset]]:
    about = "The plug-in (pi) beats the rule of thumb (rot). Diagonal beats scalar where the directions differ."
    for k, panel in enumerate("abcdef", start=1):
        title, sizes = f"Model {k}: Table {k}, Figure 2({panel})", (500, 250) if k == 6 else (500, 250, 100)
        yield f"yt-{k}", Preset(_YT, title, f"yt-{k}", _labelled(entrants.SURFACES), sizes, 100, about)
    about = "A pilot that is too wide adds little bias, and one that is too narrow adds much. Hence ρ = 2."
    variants = tuple(Variant(MultivariatePlugIn(pilot_factor=rho), f"ρ={rho}") for rho in (1, 2))
    yield "yt-figure-1", Preset(_YT, "Figure 1: the pilot's bias", "yt-6", variants, (250,), 30, about, "pilot-bias")
    about = "The rule of thumb gives a rougher surface than the plug-in."
    variants = _labelled(entrants.SURFACES, "diagonal optimal", "diagonal pi", "diagonal rot")
    yield "yt-figure-3", Preset(_YT, "Figure 3: fitted surfaces", "yt-3", variants, (500, 100), 100, about, "surfaces")
    about = "The plug-in's bandwidths lie to the right of the rule of thumb's, and mostly nearer to the optimum."
    variants = _labelled(entrants.SURFACES, "diagonal pi", "diagonal rot", "scalar pi", "scalar rot")
    yield "yt-figure-4", Preset(_YT, "Figure 4: bandwidth ratios", "yt-3", variants, (500, 100), 100, about)


def _stabilized() -> Iterator[tuple[str, Preset]]:
    about = "From n = 5,000 on, vs has a more even variance than the bandwidth with the least error at each point."
    sizes = (5000, 500, 1000, 10_000, 15_000)
    for k, choices in entrants.STABILIZED.items():
        title = f"Simulation {k}: Tables {k} and {k + 2}, Figure {k + 2}"
        yield f"nk-{k}", Preset(_NK, title, f"vs-{k}", _labelled(choices), sizes, 200, about, "boxes")
    about = "Where the surface is flat, the bandwidth with the least local error is huge, and the fit has a spike."
    variants = (Variant("optimal-vs-constant"), Variant("optimal-local-mse"))
    yield "nk-figure-5", Preset(_NK, "Figure 5: the spike", "vs-spike", variants, (10_000,), 10, about, "surfaces")


def _averages() -> Iterator[tuple[str, Preset]]:
    variants, model = _labelled(entrants.AVERAGES), "average-density"
    about = "The bootstrap's h changes little with m, and spreads far less than the plug-in's."
    yield "goh-1", Preset("Goh", "Table 1: bandwidths", model, variants[:-1], (50,), 100, about)
    about = "No estimate can have an sd much below 0.031 here, so the paper's smaller ones must be misprints."
    yield "goh-2", Preset("Goh", "Table 2: estimates", model, variants, (50,), 100, about)


def _situations() -> Iterator[tuple[str, Preset]]:
    variants: tuple[Variant, ...]
    for model in SITUATIONS:
        if model.options:
            variants = (Variant("auto", "allowing for it"), Variant("auto", "ignoring it", model.unaware))
            about = "The same selector, with and without the option that suits this noise."
        else:
            variants = tuple(Variant(name) for name in ("auto", "dpi", "partition", "cv"))
            about = "dpi and cv use one bandwidth everywhere; partition varies it, and auto does where that helps."
        yield model.name, Preset("Real data", model.label, model.name, variants, (500,), 100, about)


PRESETS = dict((*_curves(), *_bounded(), *_surfaces(), *_stabilized(), *_averages(), *_situations()))
"""Every `Preset`, by name."""
