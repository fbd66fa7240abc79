"""Every named model, and samples from them as tables."""

from numbers import Integral

import numpy as np
import pandas as pd

from smoothers.core.errors import DataError
from smoothers.studies.average_models import AVERAGE_MODELS, AverageModel
from smoothers.studies.density_models import DENSITY_MODELS, DensityModel
from smoothers.studies.regression_models import REGRESSION_MODELS, RegressionModel
from smoothers.studies.situations import SITUATIONS, Situation

Model = RegressionModel | Situation | DensityModel | AverageModel
_ALL: tuple[Model, ...] = (*REGRESSION_MODELS, *SITUATIONS, *DENSITY_MODELS, *AVERAGE_MODELS)
MODELS = {model.name: model for model in _ALL}
"""Every named model, by its name."""


def get_model(model: str | Model) -> Model:
    """The model with this name, or the model itself."""
    if isinstance(model, Model):
        return model
    if not isinstance(model, str) or model not in MODELS:
        raise DataError(f"There is no model {model!r}. Choose one of {', '.join(MODELS)}.")
    return MODELS[model]


def predictor_names(d: int) -> list[str]:
    """What a simulated table calls its predictors."""
    return ["x"] if d == 1 else [f"x{j + 1}" for j in range(d)]


def simulate(model: str | Model, n: int = 500, *, noise: float = 1.0, seed: int = 0) -> pd.DataFrame:
    """One sample from a model, as a table. ``noise`` multiplies the model's own noise sd.

    >>> simulate("yt-1", 100).columns.tolist()
    ['x1', 'x2', 'y']
    """
    if not (isinstance(n, Integral) and isinstance(seed, Integral) and n > 0 and seed >= 0 and 0 <= noise < np.inf):
        raise DataError(
            "n must be a positive whole number, the seed a whole number, and neither it nor noise negative."
        )
    model, generator = get_model(model), np.random.default_rng(seed)
    if isinstance(model, DensityModel):
        return pd.DataFrame({"x": model.draw(n, generator)})
    if isinstance(model, AverageModel | Situation):
        return pd.DataFrame(model.draw(n, generator, noise))
    x, y = model.draw(n, generator, noise)
    return pd.DataFrame({**dict(zip(predictor_names(model.d), x.T, strict=True)), "y": y})
