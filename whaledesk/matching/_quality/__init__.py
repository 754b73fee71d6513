"""Measuring a fluke photo, and suggesting its scores."""
