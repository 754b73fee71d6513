"""Reading the catalogue for tables, pages, maps, analyses and exports."""
