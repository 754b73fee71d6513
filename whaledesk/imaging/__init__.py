"""Photographs: decoding them, reading what the camera wrote, and drawing simulated flukes. Internal."""
