"""Preset scenarios, and a small simulated cube with a known target."""
