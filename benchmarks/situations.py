"""`auto` in each situation of real data, where the truth is known: its error, and its band's coverage."""

from collections.abc import Iterator

import smoothers as sm
from benchmarks.report import Row

SAMPLES, ROWS = 200, 500
# The target for the mean squared error, and that of R's mgcv on 30 samples. A * marks its default `gam`; otherwise it
# was set up as an expert would: an adaptive or cyclic basis, `gamm`, random effects, `scat`, or the right family.
TARGETS = {
    "plain": (0.0055, "0.0039*"),
    "skewed": (0.007, "0.055*"),
    "bump": (0.006, "0.0036"),
    "doppler": (0.013, "0.0074"),
    "levels": (0.0012, "0.0008*"),
    "serial": (0.016, "0.012"),
    "persistent": (0.080, "0.079"),
    "clusters": (0.026, "0.016"),
    "outliers": (0.0027, "0.0018"),
    "binary": (0.0018, "0.0012"),
    "counts": (0.050, "0.034"),
    "periodic": (0.017, "0.013"),
}
_COVERAGE = (0.90, 0.99)
_PERSISTENT_COVERAGE = (0.87, 0.99)  # Near ρ = 1, trend and noise can hardly be told apart.


def rows(samples: int = SAMPLES) -> Iterator[Row]:
    for name, (target, mgcv) in TARGETS.items():
        frame = sm.run_study(name, "auto", ROWS, samples).to_frame()
        if failures := frame.failure[frame.failure != ""].tolist():
            yield Row(name, f"failed in {len(failures)} of {samples} samples", check=failures[0], met=False)
            continue
        error, covered = frame.error.mean(), frame.covered.mean()
        least, most = _PERSISTENT_COVERAGE if name == "persistent" else _COVERAGE
        yield Row(
            f"{name}, mean squared error",
            f"{error:.3g} ± {frame.error.sem():.1g}",
            f"R `mgcv`: {mgcv}",
            f"{error / target:.2f} of the target",
            f"≤ {target:g}",
            f"the band covers {covered:.3f} ({least:.2f} to {most:.2f})",
            bool(error <= target and least <= covered <= most),
        )
