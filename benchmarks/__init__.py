"""Speed, measured beside baselines in one run: ``python -m benchmarks``."""
