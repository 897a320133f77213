"""Public names whose modules are imported only when the name is first used."""

import sys
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any


def load_on_first_use(
    owner: str, names_by_module: Mapping[str, Sequence[str]]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` functions for the module named `owner`.

    That module must also import the same names under `if TYPE_CHECKING:`, so that editors and mypy see them.
    """
    sources = {name: module for module, names in names_by_module.items() for name in names}

    def load(name: str) -> Any:
        if name not in sources:
            raise AttributeError(f"module {owner!r} has no attribute {name!r}")
        value = getattr(import_module(sources[name]), name)
        setattr(sys.modules[owner], name, value)
        return value

    def list_names() -> list[str]:
        return sorted({*vars(sys.modules[owner]), *sources})

    return load, list_names
