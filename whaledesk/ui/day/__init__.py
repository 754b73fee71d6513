"""The one screen for a day: its stacks, their candidates, and the list of who was seen."""
