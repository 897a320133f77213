"""Blends of the user's oils. Read `blend.py` first: every answer about a blend starts from its `Blend`."""
