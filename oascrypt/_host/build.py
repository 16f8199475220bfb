"""Say what to do when Python has found the package's source, and no compiled core beside it."""

import importlib.util
import sys
from pathlib import Path


def require_core() -> None:
    """In a clone, the current folder comes first on Python's path, before what pip installed."""
    if importlib.util.find_spec("oascrypt._run._core") is None:
        version = f"{sys.version_info.major}.{sys.version_info.minor}"
        raise ImportError(
            f"{Path(__file__).parents[1]} is the source of oascrypt, and is not built for this "
            f"Python {version}. It hides any oascrypt that pip has installed. Start Python in "
            "another folder, or build the source in place with: pip install --editable ."
        )
