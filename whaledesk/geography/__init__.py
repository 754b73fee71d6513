"""Places on a round Earth: outlines, distances, tracks and the coastline. Internal."""
