"""The one error that unusable input raises."""


class DataError(ValueError):
    """The data or a setting cannot be used. The message names the column, the cause and the remedy."""
