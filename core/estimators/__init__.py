"""Covariance estimators: a spectrum in, an estimate out."""
