"""Public names whose modules are imported only when the name is first used."""

import ast
import inspect
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any


def load_on_first_use(owner: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` functions for the module named `owner`.

    That module imports the names under `if TYPE_CHECKING:`, where editors and mypy see them but Python skips them.
    We read those same lines to find out which module holds each name.
    """
    module = sys.modules[owner]

    @cache
    def sources() -> dict[str, str]:
        imports = [node for node in ast.walk(ast.parse(inspect.getsource(module))) if isinstance(node, ast.ImportFrom)]
        return {alias.name: str(node.module) for node in imports for alias in node.names}

    def load(name: str) -> Any:
        if name not in vars(module).get("__all__", ()):
            raise AttributeError(f"module {owner!r} has no attribute {name!r}")
        setattr(module, name, getattr(import_module(sources()[name]), name))
        return getattr(module, name)

    return load, lambda: sorted({*vars(module), *module.__all__})
