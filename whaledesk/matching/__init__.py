"""Automatic fluke matching: images in; descriptions, quality suggestions and rankings out.

OpenCV and onnxruntime are loaded by the first call to `describe`. Everything else needs NumPy alone.
"""

import numpy as np

from whaledesk.matching._describing.description import Description, Outline
from whaledesk.matching._model import Model, bundled_model
from whaledesk.matching._quality.suggesting import Quality, suggest_quality
from whaledesk.matching._searching.audit import Audit, Misfiled, SameWhale, TwoWhales, audit
from whaledesk.matching._searching.evidence import Correspondence, Evidence, evidence
from whaledesk.matching._searching.gallery import Candidate, Gallery, PhotoMatch, Ranking

__all__ = [
    "Audit",
    "Candidate",
    "Correspondence",
    "Description",
    "Evidence",
    "Gallery",
    "Misfiled",
    "Model",
    "Outline",
    "PhotoMatch",
    "Quality",
    "Ranking",
    "SameWhale",
    "TwoWhales",
    "audit",
    "bundled_model",
    "describe",
    "evidence",
    "suggest_quality",
]


def describe(image: np.ndarray, outline: Outline | None = None, model: Model | None = None) -> Description | None:
    """Find the fluke in an upright 8-bit RGB or grey image and describe it; None if there is none to be found."""
    from whaledesk.matching._describing.describe import describe_image

    return describe_image(image, outline, model or bundled_model())
