"""What every fit shares: the optimiser, curvature, convergence, intervals, regressions and the sampler."""
