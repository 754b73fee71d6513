"""Step 3: which column holds what, and how each is written."""
