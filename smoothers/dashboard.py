"""The way from the library to the dashboard, which is loaded only when someone asks for it."""

import sys
from importlib import import_module
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

_INSTALLED = "smoothers_dashboard"  # The wheel's name for the repository's ``views``.
_HOME = Path(__file__).resolve().parent.parent


def explore(frame: Any, *, name: str = "data", port: int = 0, show: bool = True, block: bool | None = None) -> Any:
    """Open the dashboard on a table, from a notebook or a script.

    It is served to this machine alone, at an address that cannot be guessed. A notebook shows it in the cell, and
    carries on. A script opens a browser, and waits for Ctrl+C::

        dashboard = sm.explore(sm.load_example("penguins"), name="penguins")

    Args:
        frame: A pandas, polars or Arrow table. The dashboard works on a copy. A named index becomes a column.
        name: Its title in the Data list, and its variable in copied code.
        port: Where to listen. The default is any free port.
        show: Whether to open a browser, outside a notebook.
        block: Whether to wait until interrupted. By default a script waits, and a notebook or a prompt does not.

    Returns:
        The running dashboard, with its ``url`` and a method ``stop()``.

    Raises:
        DataError: If ``frame`` is not a table or is empty, or the port is taken.
    """
    return _module("serving.explore").explore(frame, name=name, port=port, show=show, block=block)


def main() -> int:
    """The ``smoothers`` command."""
    return _module("cli").main()


def _module(name: str) -> ModuleType:
    return import_module(f"{_package()}.{name}")


def _package() -> str:
    """The name to import the dashboard by. In a checkout it is ``views``, unless the user has one of their own."""
    if _INSTALLED in sys.modules or (_HOME / _INSTALLED).is_dir():
        return _INSTALLED
    ours, found = _HOME / "views" / "__init__.py", find_spec("views")
    if found and found.origin and Path(found.origin).resolve() == ours:
        return "views"
    spec = spec_from_file_location(_INSTALLED, ours)
    assert spec and spec.loader
    sys.modules[_INSTALLED] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules[_INSTALLED])
    return _INSTALLED
