"""From what is known of an oil to its viscosity. Read `estimates.py` first, and then `methods.py`."""
