"""Money for all cases at once. Yearly arrays have the axes (year, draw, case), and broadcast over those they lack."""
