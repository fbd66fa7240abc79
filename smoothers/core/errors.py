"""The one error that unusable input raises, and the one warning."""


class DataError(ValueError):
    """The data or a setting cannot be used. The message names the column, the cause and the remedy."""


class ExtrapolationWarning(UserWarning):
    """A fit was asked about points beyond its data."""
