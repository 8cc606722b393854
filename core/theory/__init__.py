"""Random-matrix laws and closed forms: numbers in, numbers out."""
