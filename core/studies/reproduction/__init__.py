"""The paper run again on a simulated scene, and each of its claims beside the measurement."""
