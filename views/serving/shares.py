"""How the server's processes share one machine."""

from smoothers import cores

processes = 1
index = 0  # Which of them this one is.


def study_threads() -> int:
    """This process's part of all the cores but one, which is left for the pages. Each gets at least one."""
    spare = cores() - 1
    return max(spare // processes + (index < spare % processes), 1)
