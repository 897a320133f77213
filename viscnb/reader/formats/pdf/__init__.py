"""The text of a PDF as grids: its ruled tables, and the lines between them."""
