"""Live oil beside a loop over pyResToolbox, which gives one number a call and no interval."""

import numpy as np
import pandas as pd
from timing import report, seconds

import viscnb
from viscnb.physics.density import fahrenheit
from viscnb.quantities import PSI_PER_BAR, SCF_STB_PER_SM3_SM3


def live_oil():
    from pyrestoolbox import oil

    rng = np.random.default_rng(0)
    api, gor = rng.uniform(33, 42, 100), rng.uniform(60, 150, 100)
    oils = pd.DataFrame({"sample": [f"Well {n}" for n in range(100)], "api": api, "gas_sg": 0.8})
    oils = oils.assign(gor_sm3_sm3=gor, bubble_point_bar=1.5 * gor)
    temperatures, pressures = np.linspace(50, 120, 20), np.linspace(5, 300, 50)
    all_f, all_psia = fahrenheit(temperatures).tolist(), (PSI_PER_BAR * pressures + 14.7).tolist()

    def loop():
        for well in oils.itertuples():
            pb, rsb = PSI_PER_BAR * well.bubble_point_bar + 14.7, SCF_STB_PER_SM3_SM3 * well.gor_sm3_sm3
            for degf in all_f:
                for p in all_psia:
                    rs = oil.oil_rs(api=well.api, degf=degf, sg_sp=well.gas_sg, p=p, pb=pb, rsb=rsb)
                    oil.oil_viso(p=p, api=well.api, degf=degf, pb=pb, rs=rs)

    ours, theirs = seconds(lambda: viscnb.estimate_live(oils, temperatures, pressures), 7), seconds(loop, 2)
    report(
        "Live oil at 100,000 points, against a loop over pyResToolbox",
        theirs / ours,
        f"{ours:.3f} s; {theirs:.2f} s",
        20,
    )
