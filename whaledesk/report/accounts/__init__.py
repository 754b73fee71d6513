"""What is said about the outcome of each method. The window shows an account as tabs, and a report as sections."""
