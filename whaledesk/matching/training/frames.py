"""Simulated camera frames: a real photo of a fluke or a back, set in real sea that held no animal."""

import cv2
import numpy as np


def sea_corner(photo: np.ndarray, animal: np.ndarray, rng: np.random.Generator) -> np.ndarray | None:
    """A piece of an uncropped photo well clear of the `animal`'s box; None where the animal fills the photo."""
    height, width = photo.shape[:2]
    margin = 0.06 * width + 0.25 * (animal[2] - animal[0])
    for _ in range(20):
        wide = round(width * rng.uniform(0.25, 0.6))
        tall = min(2 * wide // 3, height)
        x, y = rng.choice([0, width - wide]), rng.choice([0, height - tall], p=[0.3, 0.7])
        beside = x + wide < animal[0] - margin or x > animal[2] + margin
        if beside or y + tall < animal[1] - margin / 2 or y > animal[3] + margin / 2:
            return photo[y : y + tall, x : x + wide]
    return None


def toned_like(sea: np.ndarray, photo: np.ndarray) -> np.ndarray:
    """The sea in the colour of the water at the photo's lower corners, so that the join shows little."""
    height, width = photo.shape[:2]
    corners = np.concatenate([photo[height // 2 :, : width // 12 + 1], photo[height // 2 :, -(width // 12) - 1 :]])
    grey = cv2.cvtColor(sea, cv2.COLOR_RGB2GRAY).astype(np.float32)
    ripples = 0.7 * (grey - grey.mean())
    return (ripples[:, :, None] + np.median(corners[::4, ::4], axis=(0, 1))).clip(0, 255).astype(np.uint8)


def set_into(frame: np.ndarray, photo: np.ndarray, centre: tuple[float, float], width: float) -> np.ndarray:
    """Blend the photo into the frame, in place, with soft borders. Returns the box that it fills."""
    scale = min(width / photo.shape[1], 0.95 * frame.shape[0] / photo.shape[0])
    photo = cv2.resize(photo, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC)
    photo = photo[:, : frame.shape[1]]
    tall, wide = photo.shape[:2]
    x = int(np.clip(centre[0] - wide / 2, 0, frame.shape[1] - wide))
    y = int(np.clip(centre[1] - tall / 2, 0, frame.shape[0] - tall))
    rows, columns = (np.minimum(np.arange(n), np.arange(n)[::-1]).astype(np.float32) for n in (tall, wide))
    share = (np.minimum.outer(rows, columns) / (0.015 * wide + 1)).clip(0, 1).astype(np.float32)
    frame[y : y + tall, x : x + wide] = cv2.blendLinear(photo, frame[y : y + tall, x : x + wide], share, 1 - share)
    return np.array([x, y, x + wide, y + tall], float)


def half_sunk(photo: np.ndarray, sea: np.ndarray, share: float, rng: np.random.Generator) -> np.ndarray:
    """With water over this share of the photo's height, along a wavy line."""
    height, width = photo.shape[:2]
    x = np.arange(width)
    line = height * (
        1 - share + 0.015 * np.sin(x / width * rng.uniform(10, 40)) + rng.normal(0, 0.1) * (x / width - 0.5)
    )
    dry = ((line - np.arange(height)[:, None]) / 4).clip(0, 1).astype(np.float32)
    return cv2.blendLinear(photo, cv2.resize(sea, (width, height)), dry, 1 - dry)


def turned(photo: np.ndarray, degrees: float, flattening: float = 1.0) -> np.ndarray:
    """Rolled, and then shortened from top to bottom, as when a fluke leans."""
    height, width = photo.shape[:2]
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, 1.0)
    matrix[1] *= flattening
    return cv2.warpAffine(photo, matrix, (width, round(height * flattening)), borderMode=cv2.BORDER_REPLICATE)
