"""python -m whaledesk.matching.training.subjects FLUKES FLUKES.csv BACKS BACKS.csv -o OUT

Fits the classifier that tells a fluke from a back and from neither. It needs no PyTorch.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from whaledesk._errors import WhaledeskError
from whaledesk._progress import Progress, portion
from whaledesk.matching._model import SUBJECTS, Model, bundled_model
from whaledesk.matching.sorting.shapes import SCAN_SIZES, Shape, covered, shapes_in
from whaledesk.matching.training import frames, labels
from whaledesk.matching.training.scenes import relit

FLUKE, BACK, NEITHER = range(3)
_FRAME = (1200, 800)
# Chosen by leaving out whole animals in turn, among those that the classifier is fitted on.
_PENALTY = 0.05

# The traits of a shape, and what it is.
Example = tuple[np.ndarray, int]


def fit(examples: Sequence[Example], penalty: float = _PENALTY) -> np.ndarray:
    """Multinomial logistic regression with a ridge penalty, as weights for the traits as they come."""
    traits, truth = np.array([each[0] for each in examples], float), np.eye(3)[[each[1] for each in examples]]
    mean, spread = traits.mean(axis=0), traits.std(axis=0) + 1e-3
    design = np.c_[(traits - mean) / spread, np.ones(len(traits))]

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        weights = flat.reshape(-1, 3)
        logs = log_softmax(design @ weights, axis=1)
        slope = design.T @ (np.exp(logs) - truth) / len(design) + penalty * weights
        return -(logs * truth).sum() / len(design) + penalty / 2 * flat @ flat, slope.ravel()

    weights = minimize(loss, np.zeros(3 * design.shape[1]), jac=True, method="L-BFGS-B").x.reshape(-1, 3)
    return np.r_[weights[:-1] / spread[:, None], [weights[-1] - mean / spread @ weights[:-1]]].astype(np.float32)


class Scenes:
    """Frames whose content is known. The animal in a photo of a back is taken to be its most central clear shape."""

    def __init__(self, backs: Sequence[Path], model: Model, seed: int = 0) -> None:
        self._model, self._rng = model, np.random.default_rng(seed)
        self.backs = {path: box for path in backs if (box := self._animal(labels.read_photo(path))) is not None}
        corners = (frames.sea_corner(labels.read_photo(path), box, self._rng) for path, box in self.backs.items())
        self.seas = [cv2.resize(corner, (600, 400)) for corner in corners if corner is not None]
        if not self.seas:
            raise WhaledeskError("No photo of a back has open sea around the animal. Add some that are not cropped.")

    def of_fluke(self, path: Path) -> Iterator[Example]:
        photo, rng = labels.read_photo(path), self._rng
        if rng.random() < 0.25:
            photo = frames.half_sunk(photo, self._sea(photo), rng.uniform(0.3, 0.6), rng)
        frame, box = self._framed(frames.turned(photo, rng.normal(0, 4), rng.uniform(0.7, 1.15)), 0.8)
        for shape in self._shapes(frame):
            if covered(shape.box, box) > 0.8 and shape.silhouette.span > 0.55 * (box[2] - box[0]):
                yield shape.traits, FLUKE
            elif covered(shape.box, box) == 0:
                yield shape.traits, NEITHER

    def of_back(self, path: Path) -> Iterator[Example]:
        photo, animal, rng = labels.read_photo(path), self.backs[path], self._rng
        reach = (animal[2] - animal[0]) * rng.uniform((0.05, 0.1), (1.5, 1.0)) * rng.choice([0.3, 1, 5])
        low, high = (animal[:2] - reach).clip(0).astype(int), (animal[2:] + reach).astype(int)
        photo = photo[low[1] : high[1], low[0] : high[0]]
        frame, box = self._framed(frames.turned(photo, rng.normal(0, 3), rng.uniform(0.8, 1.25)), 0.4)
        animal = (animal - np.tile(low, 2)) / np.tile(photo.shape[1::-1], 2) * np.tile(box[2:] - box[:2], 2)
        animal += np.tile(box[:2], 2)
        for shape in self._shapes(frame):
            if max(covered(shape.box, animal), covered(animal, shape.box)) > 0.5:
                yield shape.traits, BACK
            elif covered(shape.box, animal + 0.5 * (animal[2] - animal[0]) * np.array([-2, -0.3, 2, 0.3])) == 0:
                yield shape.traits, NEITHER

    def of_sea(self, path: Path) -> Iterator[Example]:
        if (sea := frames.sea_corner(labels.read_photo(path), self.backs[path], self._rng)) is not None:
            frame = relit(cv2.resize(sea, _FRAME), self._rng)
            for size in SCAN_SIZES:
                yield from ((shape.traits, NEITHER) for shape in shapes_in(frame, size, self._model))

    def _animal(self, photo: np.ndarray) -> np.ndarray | None:
        def promise(shape: Shape) -> float:
            middle = (shape.box[:2] + shape.box[2:]) / 2 / photo.shape[1::-1]
            return shape.silhouette.merit - 0.6 * float(np.hypot(*(middle - 0.5)))

        found = [shape for size in SCAN_SIZES for shape in shapes_in(photo, size, self._model)]
        return max(found, key=promise).box if found else None

    def _sea(self, photo: np.ndarray) -> np.ndarray:
        sea = self.seas[self._rng.integers(len(self.seas))]
        return frames.toned_like(sea, photo) if self._rng.random() < 0.7 else sea

    def _framed(self, photo: np.ndarray, chance_of_sea: float) -> tuple[np.ndarray, np.ndarray]:
        rng = self._rng
        if rng.random() < 0.2:
            photo = cv2.GaussianBlur(photo, (0, 0), rng.uniform(0.001, 0.005) * photo.shape[1])
        if rng.random() > chance_of_sea:
            return relit(photo, rng), np.array([0, 0, *photo.shape[1::-1]], float)
        frame = cv2.resize(self._sea(photo), _FRAME)
        centre = rng.uniform(0.3, 0.7, 2) * _FRAME
        box = frames.set_into(frame, photo, (centre[0], centre[1]), _FRAME[0] * 0.13 * 6 ** rng.random())
        return relit(frame, rng), box

    def _shapes(self, frame: np.ndarray) -> list[Shape]:
        return next(filter(None, (list(shapes_in(frame, size, self._model)) for size in SCAN_SIZES)), [])


def gather(
    flukes: Sequence[Path], backs: Sequence[Path], count: int, model: Model, progress: Progress
) -> list[tuple[Path, Example]]:
    """Examples from `count` frames of flukes, as many of backs and a third as many of sea, each with its photo."""
    progress(0.0, "Finding the animal in each photo of a back")
    scenes, rng, found = Scenes(backs, model), np.random.default_rng(0), []
    jobs = [
        (make, photos[n % len(photos)])
        for make, photos, number in (
            (scenes.of_fluke, [flukes[n] for n in rng.permutation(len(flukes))], count),
            (scenes.of_back, list(scenes.backs), count),
            (scenes.of_sea, list(scenes.backs), count // 3),
        )
        for n in range(number)
    ]
    for done, (make, path) in enumerate(jobs):
        if done % 250 == 0:
            progress(done / len(jobs), f"Looking at frame {done + 1:,} of {len(jobs):,}")
        found += [(path, example) for example in make(path)]
    return found


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m whaledesk.matching.training.subjects",
        description="Fit the classifier that tells a fluke from a back and from neither.",
    )
    parser.add_argument("flukes", type=Path, help="photos of flukes, cropped")
    parser.add_argument("fluke_labels", type=Path, help='a CSV file with the columns "file" and "whale"')
    parser.add_argument("backs", type=Path, help="photos of backs and fins, many of them not cropped")
    parser.add_argument("back_labels", type=Path, help='a CSV file with the columns "file" and "individual"')
    parser.add_argument("-o", "--output", type=Path, required=True, help=f"the folder to write {SUBJECTS} into")
    parser.add_argument("--without", nargs="+", default=[], metavar="ID", help="individuals to keep for measuring")
    parser.add_argument("--frames", type=int, default=1800, metavar="N", help="of each subject (default: %(default)s)")
    parser.add_argument("--model", type=Model, default=bundled_model(), help="the folder whose segmenter is used")
    options = parser.parse_args(arguments)

    def report(share: float, message: str) -> None:
        print(f"{share:4.0%}  {message}", file=sys.stderr)

    try:
        whales = labels.read_labels(options.fluke_labels, options.flukes)
        held_out = labels.held_out(whales.values())
        flukes = [options.flukes / name for name, whale in whales.items() if whale not in held_out]
        animals = labels.read_individuals(options.back_labels, options.backs)
        backs = [options.backs / name for name, animal in animals.items() if animal not in options.without]
        if not flukes or options.frames < 3:
            raise WhaledeskError("Fitting needs photos of flukes, and at least 3 frames of each subject.")
        examples = gather(flukes, backs, options.frames, options.model, portion(report, 0, 0.95))
        options.output.mkdir(parents=True, exist_ok=True)
        np.save(options.output / SUBJECTS, fit([example for _, example in examples]))
    except (WhaledeskError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    report(1.0, f"Wrote {options.output / SUBJECTS}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
