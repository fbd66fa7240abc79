"""How models are pickled."""

from typing import Any, SupportsIndex


class Named:
    """A model of the catalogue travels by its name, since plain pickle refuses its lambdas."""

    name: str

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        from smoothers.studies.catalogue import MODELS, get_model  # The catalogue is made of these models.

        return (get_model, (self.name,)) if MODELS.get(self.name) is self else super().__reduce_ex__(protocol)
