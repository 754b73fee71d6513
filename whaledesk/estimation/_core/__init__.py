"""What every model shares: histories, formulas, the optimiser, intervals and model comparison."""
