"""Small studies that each isolate one effect, for the lessons."""
