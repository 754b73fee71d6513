"""From a photo to the description of its fluke."""
