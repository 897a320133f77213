"""Grids of cells to results, with a module per layout."""
