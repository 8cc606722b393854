"""What the product tells a user about random radars, held against plain NumPy."""
