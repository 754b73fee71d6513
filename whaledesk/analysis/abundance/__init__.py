"""The one-click analysis: its models, its verdict, what would change it, and the plan for next season."""
