"""Figures: a Dataset in, a HoloViews object out. No computing, no widgets."""
