"""Spare the processes that we start an import that takes seconds and is of no use to them."""

import sys

# JupyterLab installs this package, and jsonschema then compiles its grammar at every import,
# to check a format that neither notebooks nor charts use.
_UNUSED = "rfc3987_syntax"
SKIP_UNUSED_IMPORT = f"__import__('sys').modules.setdefault('{_UNUSED}', None)"


def skip_unused_import() -> None:
    """Do in this process what the statement `SKIP_UNUSED_IMPORT` does in another."""
    sys.modules.setdefault(_UNUSED, None)  # type: ignore[arg-type]
