"""Where the files that ship with the program are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def bundled(folder: str) -> Path:
    """The `resources`, `migrations` or `docs` folder. A checkout's own wins over an installed copy."""
    checkout = _PACKAGE.parent
    if (checkout / "pyproject.toml").is_file() and (checkout / folder).is_dir():
        return checkout / folder
    return _PACKAGE / "_bundled" / folder


def resource(*parts: str) -> Path:
    return bundled("resources").joinpath(*parts)
