"""`viscnb fetch-oils`, against a server on loopback only."""

import http.server
import io
import json
import os
import threading
import zipfile

import pytest

from viscnb import InputError
from viscnb.io import fetch
from viscnb.reader.adios import record_digests


@pytest.fixture
def mirror(invented_records):
    """The server's address, what it serves by path, and the paths asked for. '/flaky' drops two connections."""
    files = dict.fromkeys(("/invented.zip", "/flaky", "/cut-short"), invented_records.read_bytes()) | {
        "/page": b"hello"
    }
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            if self.path not in files:
                return self.send_error(404)
            drops = self.path == "/cut-short" or (self.path == "/flaky" and asked.count("/flaky") < 3)
            self.send_response(200)
            self.send_header("Content-Length", str(len(files[self.path])))
            self.end_headers()
            self.wfile.write(files[self.path][: 100 if drops else None])

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", files, asked
        server.shutdown()


def test_fetching_leaves_the_whole_archive_or_nothing(mirror, invented_records, tmp_path, viscnb_command):
    url, _, asked = mirror

    def run(path, *more):
        return viscnb_command(
            "fetch-oils", "--url", url + path, *more, env=os.environ | {"VISCNB_CACHE": str(tmp_path)}
        )

    for path in ("/cut-short", "/page", "/absent"):
        failed = run(path)
        assert (failed.returncode, list(tmp_path.iterdir())) == (1, [])
        assert "Could not fetch" in failed.stderr
    assert (asked.count("/cut-short"), asked.count("/absent")) == (4, 1)
    done = run("/flaky")
    assert "Fetched 80 records" in done.stdout
    assert "100%" in done.stderr
    assert "unchecked" in done.stderr
    assert "Already fetched" in run("/absent").stdout
    assert run("/page", "--force").returncode == 1
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [invented_records.read_bytes()]


def test_the_content_is_checked_and_not_the_bytes(mirror, invented_records, tmp_path, monkeypatch):
    url, files, _ = mirror
    (tmp_path / "known.txt").write_text("\n".join(record_digests(invented_records)), encoding="utf-8")
    monkeypatch.setattr(fetch, "KNOWN_DIGESTS", tmp_path / "known.txt")
    monkeypatch.setenv("VISCNB_CACHE", str(tmp_path / "cache"))
    for path, name in (("/repacked", "Field7 Blend"), ("/altered", "Field7 Heavy")):
        with zipfile.ZipFile(invented_records) as old, zipfile.ZipFile(buffer := io.BytesIO(), "w") as new:
            for member in reversed(old.namelist()):
                record = json.loads(old.read(member).decode().replace("Field7 Blend", name))
                new.writestr(f"elsewhere/{member}", json.dumps(record, indent=2, sort_keys=True))
        files[path] = buffer.getvalue()
    with pytest.raises(InputError, match="1 of the 80 known records are altered"):
        fetch.fetch_oils(url + "/altered")
    assert not fetch.cache_path().exists()
    assert fetch.fetch_oils(url + "/repacked")[1].count == 80


def test_the_shipped_digests_are_those_of_the_records(reference_data):
    assert fetch.KNOWN_DIGESTS.read_text(encoding="utf-8").split() == record_digests(
        reference_data / "adios-records.zip"
    )
