"""Where a visitor's table comes from: examples, simulated models and their own files."""
