"""Faults that would show only on Windows or macOS, tested as well as any system allows."""

import ast
import subprocess
import sys
import urllib.request
from urllib.parse import urlsplit

import pytest
from driving import running_app
from notebook_tools import small_notebook

from viscnb.io.kernels import encryption_options


def lacks_an_encoding(call):
    name = getattr(call.func, "attr", "")
    if name not in ("read_text", "write_text"):
        return False
    return len(call.args) == (name == "write_text") and "encoding" not in [word.arg for word in call.keywords]


def test_text_files_are_read_and_written_with_a_stated_encoding(root):
    paths = [path for folder in ("viscnb", "tests", "docs") for path in (root / folder).rglob("*.py")]
    nodes = [(path.name, node) for path in paths for node in ast.walk(ast.parse(path.read_bytes()))]
    assert [(name, node.lineno) for name, node in nodes if isinstance(node, ast.Call) and lacks_an_encoding(node)] == []


@pytest.mark.slow
def test_scripts_are_served_as_scripts_whatever_the_registry_says(tmp_path):
    code = "import mimetypes; mimetypes.add_type('text/plain', '.js'); from viscnb.cli import main; main()"
    with running_app(tmp_path, (sys.executable, "-c", code)) as address:
        script = urlsplit(address)._replace(path="/plotly/plotly.min.js").geturl()
        with urllib.request.urlopen(script) as response:
            assert response.headers.get_content_type() == "text/javascript"


@pytest.mark.slow
@pytest.mark.skipif(not encryption_options(), reason="this Jupyter cannot encrypt")
def test_a_batch_kernel_is_encrypted_and_gives_no_warning(tmp_path):
    cell = "from ipykernel.kernelapp import IPKernelApp\nassert IPKernelApp.instance().curve_secretkey"
    command = [
        sys.executable,
        "-m",
        "viscnb",
        "run",
        small_notebook(tmp_path / "n.ipynb", cell),
        "--out",
        tmp_path / "r",
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
