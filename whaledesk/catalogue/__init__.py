"""The catalogue: its tables, its queries, and every edit as a named, undoable operation. Internal."""
