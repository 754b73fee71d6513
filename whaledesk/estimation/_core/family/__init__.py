"""Model families that state a likelihood and leave everything else to shared machinery.

A family subclasses `interface.Family`. `blocks` lays its parameters out under the formula language, `autodiff`
differentiates its likelihood, `solving` maximises it, and `fitting` says what can be trusted. The likelihoods are
built from two parts: `closed_part`, for captures while the population is closed, and `open_part`, between.
"""
