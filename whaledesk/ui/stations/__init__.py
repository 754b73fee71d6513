"""Field copies, merging a station's work, and the questions that a merge leaves."""
