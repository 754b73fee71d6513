"""Overview: what the catalogue holds, what needs attention, and the one-click report."""
