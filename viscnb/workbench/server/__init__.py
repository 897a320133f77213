"""`viscnb app`: Voilà serves the workbench notebook, to this computer alone and only with its token."""

import mimetypes
import os
import secrets
import socket
import tempfile
import threading
import webbrowser
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Any

from tornado.web import RequestHandler, StaticFileHandler
from voila.app import Voila

from viscnb.errors import InputError
from viscnb.io.bundled import NOTEBOOKS
from viscnb.io.kernels import encryption_options
from viscnb.workbench.server.tabs import ClaimHandler, PageHandler

_WORKBENCH = NOTEBOOKS / "workbench.ipynb"
_LOOPBACK = "127.0.0.1"
_USUAL_PORT = 8866
_EXTENSIONS = ["anywidget", "@jupyter-widgets/jupyterlab-manager", "@voila-dashboards/widgets-manager8"]
# Python takes these from the Windows registry, which often calls a script plain text. The browser then refuses it.
_MIME_TYPES = {".js": "text/javascript", ".css": "text/css", ".json": "application/json", ".svg": "image/svg+xml"}
# Whatever a library may try, the browser lets this page ask no other host for anything.
_OWN_HOST_ONLY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' blob: data:; frame-ancestors 'self'"


class _Refusal(RequestHandler):
    """Stands where the log-in page would, which every request without the token is sent to."""

    def get(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain")
        self.finish("This address lacks its token. Open the whole address that `viscnb app` printed.")


class _Server(Voila):
    on_listening: Callable[[str], None]

    def setup_template_dirs(self) -> None:
        super().setup_template_dirs()
        self.template_paths.insert(0, str(Path(__file__).with_name("templates")))

    def init_settings(self) -> dict[str, Any]:
        settings = super().init_settings()
        self.kernel_manager.root_dir = str(Path.cwd())  # where a path that the user types starts from
        return settings | {"claimed_kernels": set()}

    def init_handlers(self) -> list[Any]:
        *others, (every_path, _, page_options) = super().init_handlers()
        return [
            ("/login", _Refusal),
            ("/claims/(.+)", ClaimHandler),
            (r"/plotly/(plotly\.min\.js)", StaticFileHandler, {"path": str(files("plotly") / "package_data")}),
            *others,
            (every_path, PageHandler, page_options),
        ]

    def launch_browser(self) -> None:
        """Voilà calls this once it listens. Its own way would leave the token out."""
        self.on_listening(f"http://{_LOOPBACK}:{self.port}/?token={self.token}")


def serve(port: int | None, open_browser: bool, announce: Callable[[str], None], notebook: Path = _WORKBENCH) -> None:
    """Serve until Ctrl-C. Each tab gets a kernel of its own, so tabs share nothing. One is kept ready for the next."""

    def on_listening(address: str) -> None:
        announce(f"The workbench is at {address}\nPress Ctrl-C here to stop it.")
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    # Otherwise a user's own "python3" kernel would shadow this environment's.
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    # That folder would make the notebook write a report in place of showing the workbench.
    os.environ.pop("VISCNB_OUTPUT_DIR", None)
    # As options, these outrank any Voilà settings of the user's, which could widen the address or drop the token.
    options = {
        "Voila.ip": _LOOPBACK,
        "Voila.port": _free_port(port),
        "Voila.port_retries": 0,
        "Voila.token": f"v{secrets.token_hex(24)}",
        "Voila.base_url": "/",
        "Voila.open_browser": True,
        "Voila.log_level": "ERROR",
        "VoilaConfiguration.template": "lab",
        "VoilaConfiguration.allow_template_override": "NO",
        "VoilaConfiguration.preheat_kernel": True,
        "VoilaConfiguration.default_pool_size": 1,
        "VoilaKernelManager.fill_delay": 3,  # seconds, so that the next kernel does not slow the tab that is opening
        "VoilaConfiguration.show_tracebacks": True,
    }
    if os.name == "posix" and len(tempfile.gettempdir()) < 30:
        # The kernel then needs no port. The path of such a socket must be short.
        options["KernelManager.transport"] = "ipc"
    else:
        options |= {f"KernelManager.{name}": value for name, value in encryption_options().items()}
    for suffix, mime_type in _MIME_TYPES.items():
        mimetypes.add_type(mime_type, suffix)
    server = _Server.instance()
    server.on_listening = on_listening
    server.initialize([str(notebook), *(f"--{name}={value}" for name, value in options.items())])
    server.voila_configuration.extension_allowlist = _EXTENSIONS
    server.voila_configuration.file_allowlist = []
    server.tornado_settings = {
        "allow_remote_access": False,
        # No pings. Within one computer there is no proxy to keep awake, and a late answer would close the connection.
        "ws_ping_interval": 0,
        "headers": {"Content-Security-Policy": _OWN_HOST_ONLY},
    }
    server.start()


def _free_port(wanted: int | None) -> int:
    """The port that was asked for; or else the usual one, or any."""
    for port in (_USUAL_PORT, 0) if wanted is None else (wanted,):
        try:
            with socket.create_server((_LOOPBACK, port)) as probe:
                return int(probe.getsockname()[1])
        except OSError as error:
            reason = error.strerror
    raise InputError(f"Cannot listen on port {wanted}: {reason}. Choose another with --port.")
