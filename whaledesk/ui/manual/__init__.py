"""The manual, read offline from the Markdown pages in docs/manual/."""
