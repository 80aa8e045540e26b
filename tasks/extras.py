"""The packages that only the neighbouring tasks need, which the extra `tasks` installs."""

import importlib
from types import ModuleType

from camr.corpus.errors import CamrError


def require(module_name: str) -> ModuleType:
    """Import a package of the extra `tasks`, or say how to install it."""
    try:
        return importlib.import_module(module_name)
    except ImportError as error:
        raise CamrError(
            f"This command needs {module_name}, which cannot be imported ({error}). "
            'Install the extra that holds it, from the project\'s folder: pip install ".[tasks]"'
        ) from error
