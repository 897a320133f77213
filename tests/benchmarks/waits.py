"""How long a user waits for the usual calls."""

import warnings

import assays
import pdfs
from timing import seconds, took
from transport import LINE, OILS

import viscnb


def waits():
    warnings.simplefilter("ignore", viscnb.SheetWarning)
    workbook, pdf = assays.cuts_across(0).xlsx(), pdfs.with_reportlab(pdfs.ruled_assay())
    shares, line = {"A": 85, "B": 15}, LINE | {"inlet_c": 65}
    any_flow = {name: value for name, value in line.items() if name != "flow_m3_h"}
    long_line = line | {"length_km": 300, "limit_bar": 60}
    calls = {
        "Read a full assay from a workbook": lambda: viscnb.read_samples(workbook),
        "Read a 21-page assay from a PDF": lambda: viscnb.read_samples(pdf),
        "Estimate two oils": lambda: viscnb.estimate(OILS, [10, 40]),
        "A line's profile, with its interval": lambda: viscnb.line_profile(OILS, shares, **line),
        "A line's largest flow": lambda: viscnb.largest_flow(OILS, shares, limit_bar=60, **any_flow),
        "Stations for a 300 km line": lambda: viscnb.design_line(OILS, shares, stations="auto", **long_line),
    }
    for work, call in calls.items():
        took(work, seconds(call, 5))
