"""One module per source document: its calculations, and its claims beside the recomputed values."""
