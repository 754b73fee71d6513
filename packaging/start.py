"""Where the built application starts."""

import os
import sys
from pathlib import Path

import placeholders

from whaledesk.cli import main

# PyInstaller points the loader at our libraries. The PDF reader or file manager that we open must use the system's.
if sys.platform == "linux":
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
        os.environ["LD_LIBRARY_PATH"] = original

# A windowed program on Windows has no console to write to.
for stream in ("stdout", "stderr"):
    if getattr(sys, stream) is None:
        setattr(sys, stream, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115

placeholders.install()
sys.exit(main())
