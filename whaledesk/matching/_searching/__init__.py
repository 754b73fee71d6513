"""From descriptions to rankings, with their evidence."""
