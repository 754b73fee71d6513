"""Reading a sheet, in steps: `text`, `tables`, `columns` (with their `cells`), `records`, then `importing`."""
