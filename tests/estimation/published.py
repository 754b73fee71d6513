"""Counts from Blázquez et al., table 2, and the estimates of their table 5."""

IRISH_SITES = ("West", "South", "North")
_CELLS = (("West", "South"), ("West", "North"), ("West",), ("South",), ("North",))
_COUNTS = {
    1999: (0, 0, 0, 2, 0), 2001: (0, 0, 0, 2, 0), 2002: (0, 0, 0, 1, 0), 2003: (0, 0, 0, 1, 0),
    2004: (0, 0, 1, 5, 0), 2005: (0, 0, 0, 1, 0), 2007: (0, 0, 0, 2, 0), 2008: (0, 0, 0, 10, 0),
    2009: (0, 0, 1, 1, 0), 2010: (0, 0, 0, 1, 0), 2011: (0, 0, 3, 2, 1), 2012: (1, 0, 2, 7, 0),
    2013: (1, 0, 9, 1, 0), 2014: (0, 0, 9, 1, 0), 2015: (8, 0, 32, 5, 0), 2016: (5, 0, 26, 5, 0),
    2017: (5, 0, 12, 13, 0), 2018: (11, 0, 10, 14, 0), 2019: (11, 0, 13, 12, 1), 2020: (12, 0, 18, 12, 0),
    2021: (5, 1, 14, 15, 1), 2022: (1, 3, 13, 4, 0),
}  # fmt: skip
# The table has no column for 2010. Table 5 gives that year the estimate of those with one whale, so it has one here.
IRISH_COUNTS = {year: dict(zip(_CELLS, counts, strict=True)) for year, counts in _COUNTS.items()}
IRISH_ESTIMATES = {2015: 76, 2016: 62, 2017: 42, 2018: 48, 2019: 50, 2020: 57, 2021: 53, 2022: 33}
