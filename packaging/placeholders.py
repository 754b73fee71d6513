"""Empty modules for the built application, in place of large ones that a library imports and whaledesk never uses."""

import sys
from types import ModuleType

# pyqtgraph's drawing with OpenGL, and SciPy's linear programming.
PLACEHOLDERS = ["PySide6.QtOpenGL", "PySide6.QtOpenGLWidgets", "scipy.optimize._linprog_highs", "scipy.optimize._milp"]


class _Placeholder(ModuleType):
    def __getattr__(self, name: str) -> type:
        """A class that can be derived from, and cannot be called."""
        if name.startswith("__"):
            raise AttributeError(name)

        def refuse(*given: object, **named: object) -> None:
            raise NotImplementedError(f"{self.__name__} is left out of the built application")

        return type(name, (), {"__init__": refuse})


def install() -> None:
    sys.modules.update({name: _Placeholder(name) for name in PLACEHOLDERS})
