"""What an organisation chooses about its reports, apart from the analysis."""

import io
from dataclasses import dataclass
from pathlib import Path

import msgspec

from whaledesk._errors import WhaledeskError
from whaledesk._files import write_whole

_LOGO_PIXELS = 900
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Letterhead:
    """`logo` is a PNG. `precision` (a CV) and `decline` (a share a year) are the aims of next season's plan.

    `r_max` and `recovery_factor` are for the potential biological removal, which is given only if both are.
    """

    organisation: str = ""
    logo: bytes = b""
    precision: float = 0.2
    decline: float = 0.05
    r_max: float | None = None
    recovery_factor: float | None = None

    def __post_init__(self) -> None:
        if not 0.01 <= self.precision <= 0.5 or not 0.005 <= self.decline <= 0.5:
            raise WhaledeskError("Choose a precision from 1 to 50 %, and a decline from 0.5 to 50 % a year.")
        if len(self.organisation) > _LONGEST_NAME:
            raise WhaledeskError(f"The organisation's name is over {_LONGEST_NAME} characters. Shorten it.")
        if (self.r_max is None) != (self.recovery_factor is None):
            raise WhaledeskError(
                "Potential biological removal needs both R_max and the recovery factor. Give both, or neither."
            )
        if (factors := self.removal_factors) and not (0 < factors[0] <= 0.5 and 0 < factors[1] <= 1):
            raise WhaledeskError(
                "R_max is a share above 0 and up to 0.5, such as 0.04, and the recovery factor is above 0 and up to 1."
            )

    @property
    def removal_factors(self) -> tuple[float, float] | None:
        return None if self.r_max is None or self.recovery_factor is None else (self.r_max, self.recovery_factor)


def read_letterhead(folder: Path) -> Letterhead:
    """A catalogue's own. It is a file rather than an edit, so that a new logo puts no report out of date."""
    try:
        return msgspec.json.decode(_file(folder).read_bytes(), type=Letterhead)
    except FileNotFoundError:
        return Letterhead()
    except (OSError, msgspec.MsgspecError, WhaledeskError) as error:
        raise WhaledeskError(
            f"{_file(folder)} cannot be read ({error}). Delete it, or choose the report's options again."
        ) from error


def save_letterhead(folder: Path, letterhead: Letterhead) -> None:
    write_whole(_file(folder), msgspec.json.encode(letterhead))


def read_logo(path: Path) -> bytes:
    """Any photo format as a small PNG, keeping its transparency."""
    from PIL import ImageOps

    from whaledesk.imaging.decoding import BadPhoto, opened, read_photo_bytes

    try:
        with opened(read_photo_bytes(path)) as image:
            logo = ImageOps.exif_transpose(image).convert("RGBA")
    except BadPhoto as error:
        raise WhaledeskError(f"The logo {path.name} {error} A logo can be a PNG or a JPEG.") from error
    logo.thumbnail((_LOGO_PIXELS, _LOGO_PIXELS))
    logo.info.clear()
    content = io.BytesIO()
    logo.save(content, "PNG")
    return content.getvalue()


def logo_millimetres(logo: bytes) -> tuple[float, float]:
    """Its printed width and height."""
    from PIL import Image

    width, height = Image.open(io.BytesIO(logo), formats=["PNG"]).size
    scale = min(50 / width, 16 / height)
    return width * scale, height * scale


def _file(folder: Path) -> Path:
    return folder / "reports" / "letterhead.json"
