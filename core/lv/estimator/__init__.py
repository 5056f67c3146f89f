"""The network cost estimator of Ciller et al. (2021), doi:10.3390/en14217382."""
