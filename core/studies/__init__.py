"""Studies: each answers one question and returns a labelled Dataset."""
