"""File formats, one module each. Internal."""
