"""Control charts for zero-inflated counts whose parameters are estimated."""

import importlib
from typing import TYPE_CHECKING

from zilib._version import __version__ as __version__

if TYPE_CHECKING:
    from zilib._api import *  # noqa: F403
    from zilib._core.api import *  # noqa: F403
else:
    # SciPy and pandas take a second to load, and the command must be ready for Ctrl-C before that.
    # The core comes first, so that the paper's part loads nothing else.
    def __getattr__(name):
        apis = map(importlib.import_module, ("zilib._core.api", "zilib._api"))
        if name == "__all__":
            return sorted(public for api in apis for public in dir(api) if public[0] != "_")
        if not name.startswith("_") and name not in ("book", "paper"):
            for api in apis:
                if hasattr(api, name):
                    return getattr(api, name)
        raise AttributeError(f"module 'zilib' has no attribute {name!r}")

    def __dir__():
        return sorted({*globals(), *__getattr__("__all__")})
