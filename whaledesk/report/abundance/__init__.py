"""The wording and tables of the one-click report."""
