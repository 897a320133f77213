"""A pipeline's route, read from a table or a GPS file. Read `elevation.py` first."""
