"""The check of a notebook's parameters from inside it, for plain papermill and JupyterLab."""

import ast
import re
from typing import Any

from schoolspread.errors import InputError, suggest
from schoolspread.parameters import read_cell

_DECLARATION = re.compile(r"^\w+: [\w\[\]]+ = .*  # ", re.MULTILINE)
_INJECTED = "# Parameters\n"


def check_parameters(namespace: dict[str, Any]) -> None:
    """Check each parameter in a notebook's `globals()`, and turn typed text into its value.

    papermill runs its overrides as a cell after the parameters cell and checks none of them, so
    both cells are looked up in the kernel's history.
    """
    history = namespace.get("In", [])
    declarations = [at for at, source in enumerate(history) if _DECLARATION.search(source)]
    if not declarations:
        return
    declared = read_cell(history[declarations[-1]])
    injected = [cell for cell in history[declarations[-1] :] if cell.startswith(_INJECTED)]
    for node in (node for cell in injected for node in ast.walk(ast.parse(cell))):
        match node:
            case ast.Name(id=name, ctx=ast.Store()) if name not in declared:
                raise InputError(
                    f"There is no parameter {name!r}.{suggest(name, declared)} "
                    f"The parameters are {', '.join(declared)}."
                )
    namespace.update({name: found.parse(namespace[name]) for name, found in declared.items()})
