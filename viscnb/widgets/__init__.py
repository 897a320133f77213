"""What a notebook shows: figures and tables on a `Page`, and one live panel per file."""
