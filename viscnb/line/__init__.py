"""The heated line: temperature and pressure along a pipeline, its checks and its stations.

A blend of oils, a pipe, a flow and perhaps a route go in. Tables of pressure and temperature come out, with 90 %
intervals, and with a verdict on each check.

Read `design_line.py` first, and then `design.py`. `solver.py` does the physics, `band.py` works out the interval, and
`routes/` reads elevation profiles. `level_pipe.py` and `network.py` treat the simpler case of pipes at one temperature.
"""
