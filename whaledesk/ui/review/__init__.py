"""Review: quality scores, matches, genotypes and conflicts."""
