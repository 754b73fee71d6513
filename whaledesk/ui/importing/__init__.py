"""The preview in which a sheet is checked before it is imported."""
