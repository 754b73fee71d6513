"""Offline photo-identification catalogues and abundance estimates for humpback whales.

The command line and :mod:`whaledesk.estimation` are public. Every other module is internal.
"""

import sys

__version__ = "0.1.0"
__all__ = ["__version__"]

# The matcher and the RAW decoder need the Visual C++ runtime, which a new Windows lacks and Qt brings along.
if sys.platform == "win32":
    import os
    from importlib.util import find_spec

    if (_qt := find_spec("shiboken6")) and _qt.submodule_search_locations:
        os.add_dll_directory(_qt.submodule_search_locations[0])
