"""Product data sheets and safety sheets, which are mostly prose with a few useful lines.

`phrases.py` finds the numbers in a phrase. `label_blocks.py` finds each label and what stands beside it on the page,
and `property_lines.py` pairs those numbers with their temperatures and units. `grades.py` sorts the values into
columns, and `products.py` makes an oil of each.
"""
