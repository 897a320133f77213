"""Papermill runs of the notebooks, and their report."""
