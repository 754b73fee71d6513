"""Asking who is in a photo, without importing it."""
