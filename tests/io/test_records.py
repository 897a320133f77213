import functools
import http.server
import json
import os
import threading
import zipfile

import numpy as np
import pandas as pd
import pytest

from viscnb import InputError
from viscnb.io.adios import read_records


def point(value, unit, t, t_unit="C", **more):
    viscosity = {"unit": unit} | (value if isinstance(value, dict) else {"value": value})
    return {"viscosity": viscosity, "ref_temp": {"value": t, "unit": t_unit}} | more


def test_the_traps_in_a_record_are_counted(tmp_path):
    fresh = {
        "kinematic_viscosities": [
            point(2e-5, "m^2/s", 313.15, "K"),
            point({"min_value": 1e6}, "cSt", 5),
            point(1, "cSt", 150),
        ],
        "dynamic_viscosities": [
            point(0.09, "kg/(m s)", 60, "F"),
            point(17, "mPa.s", 40),
            *(point(v, "cP", 0, shear_rate={"value": rate}) for v, rate in ((900, 10), (300, 100))),
        ],
        "pour_point": {"measurement": {"max_value": -30, "unit": "C"}},
    }
    parts = [
        {"physical_properties": fresh, "metadata": {"fraction_evaporated": {"value": "0"}}},
        {"metadata": {"name": "20% Weathered"}},
    ]
    about = {"name": "Nowhere, Light", "product_type": "Crude Oil NOS", "API": 25.72}
    (tmp_path / "a.json").write_text(json.dumps({"oil_id": "XX1", "metadata": about, "sub_samples": parts}))
    (tmp_path / "b.json").write_text(json.dumps({"oil_id": "XX2", "metadata": about | {"product_type": "Solvent"}}))
    (tmp_path / "c.json").write_text("[1, 2")
    records = read_records(tmp_path)
    assert records.table["viscosity_cst"].tolist() == pytest.approx([100.1, 20], rel=1e-3)
    assert records.table["family"].tolist() == ["NOWHERE"] * 2
    assert np.isnan(records.table["pour_point_c"][0])
    assert records.count == 2
    assert sorted(records.left_out.values()) == [1, 1, 1, 1, 1, 1, 2]
    pd.testing.assert_frame_equal(read_records(tmp_path / "a.json").table, records.table)
    with pytest.raises(InputError, match=r"no ADIOS oil record \(Expecting"):
        read_records(tmp_path / "c.json")


def test_a_zip_equals_its_folder(invented_records, tmp_path):
    with zipfile.ZipFile(invented_records) as archive:
        archive.extractall(tmp_path)
    table = read_records(invented_records).table
    pd.testing.assert_frame_equal(read_records(tmp_path).table, table)
    assert table["dataset"].value_counts().to_dict() == {"crudes": 320, "cuts": 320}


class Handler(http.server.SimpleHTTPRequestHandler):
    def do_GET(self):
        if self.path not in ("/cut-short", "/page"):
            return super().do_GET()
        self.send_response(200)
        self.send_header("Content-Length", "99999" if self.path == "/cut-short" else "5")
        self.end_headers()
        self.wfile.write(b"hello")


@pytest.fixture
def mirror(invented_records):
    handler = functools.partial(Handler, directory=invented_records.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_fetching_leaves_the_whole_archive_or_nothing(mirror, invented_records, tmp_path, viscnb_command):
    def fetch(path, *more):
        return viscnb_command(
            "fetch-oils", "--url", mirror + path, *more, env=os.environ | {"VISCNB_CACHE": str(tmp_path)}
        )

    for path in ("/cut-short", "/page", "/absent"):
        failed = fetch(path)
        assert (failed.returncode, list(tmp_path.iterdir())) == (1, [])
        assert "Could not fetch" in failed.stderr
    done = fetch("/invented.zip")
    assert "Fetched 80 records" in done.stdout
    assert "100%" in done.stderr
    assert "Already fetched" in fetch("/absent").stdout
    assert fetch("/cut-short", "--force").returncode == 1
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [invented_records.read_bytes()]
