"""Live oil: oil that holds dissolved gas, or is under pressure.

Samples with a gas-oil ratio or a bubble point go in, with temperatures and pressures. A table of viscosities with 90 %
intervals comes out.

Read `live_estimates.py` first. The published formulas that it uses are in `viscnb/physics/live.py`.
"""
