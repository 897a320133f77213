"""Bytes to grids of cells, with a module per kind of file."""
