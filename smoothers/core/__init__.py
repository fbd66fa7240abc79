"""What every estimator shares: kernels, inputs, the local polynomial engine, searches and results."""
