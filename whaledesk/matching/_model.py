"""A trained matcher: three networks, a cohort and their calibration, kept in one folder."""

import hashlib
import io
import json
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from whaledesk._errors import WhaledeskError
from whaledesk._resources import resource
from whaledesk.matching._searching.calibration import Calibration
from whaledesk.matching._searching.cohort import Cohort, read_cohort
from whaledesk.matching._searching.sketches import Sketcher

if TYPE_CHECKING:
    from whaledesk.matching._network import Network

NETWORKS = ("segmenter.onnx", "edge.onnx", "pattern.onnx")
COHORT = "cohort.npy"
CALIBRATION = "calibration.json"
SUBJECTS = "subjects.npy"
# The layers of the segmenter from which a fluke is told from a back.
_INNER_LAYERS = (
    "/backbone/to_eighth/to_eighth.1/Add_output_0",
    "/backbone/to_sixteenth/to_sixteenth.3/layers/layers.6/Conv_output_0",
    "/context/context.1/context.1.2/Relu_output_0",
)
# Raise this when a change to the code changes what `describe` returns, so that stored descriptions are redone.
_METHOD = 4
# The same, for `glance`.
_GLANCE_METHOD = 2


class Model:
    """Each file is read when it is first needed, so searching a gallery never loads the networks."""

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder)

    @cached_property
    def version(self) -> str:
        """Descriptions can be compared only if they have the same version."""
        digest = hashlib.sha256(b"".join(self.read(name) for name in (*NETWORKS, COHORT)))
        return f"{_METHOD}-{digest.hexdigest()[:12]}"

    @cached_property
    def glance_version(self) -> str:
        """Likewise for a quick look at a frame."""
        return f"{self.version}-{_GLANCE_METHOD}-{hashlib.sha256(self.read(SUBJECTS)).hexdigest()[:8]}"

    @cached_property
    def calibration(self) -> Calibration:
        try:
            return Calibration(**{name: float(value) for name, value in json.loads(self.read(CALIBRATION)).items()})
        except (ValueError, TypeError, AttributeError) as error:
            raise self._unusable(CALIBRATION) from error

    @cached_property
    def cohort(self) -> Cohort:
        try:
            return read_cohort(self.read(COHORT))
        except (ValueError, TypeError, EOFError) as error:
            raise self._unusable(COHORT) from error

    @cached_property
    def sketcher(self) -> Sketcher:
        return Sketcher(self.cohort.index.lobes)

    @cached_property
    def segmenter(self) -> "Network":
        return self._network("segmenter.onnx")

    @cached_property
    def open_segmenter(self) -> "Network":
        """The segmenter, giving some of its inner layers too."""
        return self._network("segmenter.onnx", _INNER_LAYERS)

    @cached_property
    def subjects(self) -> np.ndarray:
        """The weights that tell a fluke, a back and neither apart: traits and a constant × subjects."""
        try:
            return np.load(io.BytesIO(self.read(SUBJECTS)))
        except (ValueError, EOFError) as error:
            raise self._unusable(SUBJECTS) from error

    @cached_property
    def edge(self) -> "Network":
        return self._network("edge.onnx")

    @cached_property
    def pattern(self) -> "Network":
        return self._network("pattern.onnx")

    def _network(self, name: str, layers: tuple[str, ...] = ()) -> "Network":
        from whaledesk.matching._network import Network

        try:
            return Network(self.read(name), layers)
        except ValueError as error:
            raise self._unusable(name) from error

    def read(self, name: str) -> bytes:
        try:
            return (self.folder / name).read_bytes()
        except OSError as error:
            raise self._unusable(name) from error

    def _unusable(self, name: str) -> WhaledeskError:
        return WhaledeskError(
            f"The matcher's file {self.folder / name} is missing or damaged. "
            "Install whaledesk again or, for a model of your own, finish its training."
        )


@cache
def bundled_model() -> Model:
    """The model that ships with whaledesk."""
    return Model(resource("matcher"))
