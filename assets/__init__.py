"""Stylesheet, logo, scripts and lesson texts."""
