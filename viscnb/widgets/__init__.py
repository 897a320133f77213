"""What a notebook shows: figures and tables on a page, and one live panel in each `*_panel.py` file."""
