"""Measured speed and memory, each as a ratio to a plain baseline. Run ``python -m benchmarks``."""
