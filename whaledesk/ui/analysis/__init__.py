"""Analysis: a selection on the left and its results on the right."""
