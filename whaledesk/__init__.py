"""Offline photo-identification catalogues and abundance estimates for humpback whales.

The command line and :mod:`whaledesk.estimation` are public. Every other module is internal.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
