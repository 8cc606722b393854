"""Scenarios, the true covariance that each one defines, and random draws from it."""
