"""The papers' models, and the Monte Carlo runner."""
