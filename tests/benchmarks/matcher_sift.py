"""The baseline: RootSIFT key points scored by local naive Bayes nearest neighbours, as HotSpotter does."""

from collections.abc import Sequence

import cv2
import numpy as np

_WIDTH, _KEY_POINTS, _NEIGHBOURS = 1000, 1000, 4
_KD_TREES = {"algorithm": 1, "trees": 4}


def root_sift(image: np.ndarray) -> np.ndarray:
    scale = _WIDTH / max(image.shape[:2])
    grey = cv2.resize(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    grey, sift = cv2.createCLAHE(2.0).apply(grey), cv2.SIFT.create(_KEY_POINTS)
    # HotSpotter takes every key point to be upright, as animals are. That makes them far more telling.
    upright = {point.pt: point for point in sift.detect(grey, None)}
    for point in upright.values():
        point.angle = 0
    _, found = sift.compute(grey, list(upright.values()))
    if found is None:
        return np.zeros((1, 128), np.float32)
    return np.sqrt(found / (found.sum(axis=1, keepdims=True) + 1e-6))


class SiftIndex:
    def __init__(self, photos: Sequence[np.ndarray]) -> None:
        self._photos = photos
        self._owners = np.repeat(np.arange(len(photos)), [len(points) for points in photos])
        self._points = np.concatenate(photos)
        cv2.setRNGSeed(0)
        self._trees = cv2.flann.Index(self._points, _KD_TREES)

    def scores(self, photo: int) -> np.ndarray:
        """Of every other photo. A neighbour votes by how much nearer it is than the first one that gets no vote."""
        nearest, distances = self._trees.knnSearch(self._photos[photo], _NEIGHBOURS + 4, params={"checks": 64})
        owners = self._owners[nearest]
        others_first = np.argsort(owners == photo, axis=1, kind="stable")[:, : _NEIGHBOURS + 1]
        owners, distances = (np.take_along_axis(values, others_first, axis=1) for values in (owners, distances))
        votes = (distances[:, -1:] - distances[:, :-1]).clip(min=0)
        for place in range(1, _NEIGHBOURS):  # one vote for a photo from each key point
            votes[(owners[:, :place] == owners[:, [place]]).any(axis=1), place] = 0
        scores = np.bincount(owners[:, :-1].ravel(), votes.ravel(), len(self._photos))
        scores[photo] = -np.inf
        return scores
