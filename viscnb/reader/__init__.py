"""The file reader: it turns a user's file into a table of samples.

A lab sheet, an assay, a data sheet or an ADIOS record goes in. A DataFrame with a row for each reading comes out, with
notes on anything that was left out or interpreted.

Read `read.py` first. It takes a file through three stages: `formats/` turns bytes into a grid of cells, `layouts/`
finds the results in the grid, and `samples.py` converts and checks them. Whatever the layout or the format,
`headings.py` decides what each label means.
"""
