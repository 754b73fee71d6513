"""Model families that state a likelihood and leave everything else to shared machinery.

A family subclasses `family.Family`. `blocks` lays its parameters out under the formula language, `traced`
differentiates its likelihood, `solving` maximises it, and `describing` says what can be trusted. The likelihoods are
built from two parts: `sessions`, for captures while the population is closed, and `passages`, for the time between.
"""
