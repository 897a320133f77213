"""Ends the kernels of tabs that have gone.

Voilà does that only for a tab that has finished loading. So the page claims its kernel as soon as it arrives, by
opening a websocket. The claim lasts until the browser says that the tab has closed, however long it is idle or cut off.
"""

import re
from collections.abc import AsyncIterator
from typing import Any

from jupyter_server.base.handlers import JupyterHandler
from tornado.ioloop import IOLoop
from tornado.web import authenticated
from tornado.websocket import WebSocketHandler
from voila.tornado.handler import TornadoVoilaHandler

GRACE_S = 15
_KERNEL_ID = re.compile(r'"kernelId": "([\w-]+)"')  # in the page's settings
_TAB_CLOSED = 1001  # the websocket standard's "going away"
_NO_SUCH_KERNEL = 4404  # as in templates/index.html.j2


def _end_unless_claimed(handler: JupyterHandler, kernel_id: str) -> None:
    kernels, claimed = handler.kernel_manager, handler.settings["claimed_kernels"]

    async def end() -> None:
        if kernel_id in kernels and kernel_id not in claimed and not kernels.kernel_model(kernel_id)["connections"]:
            await kernels.shutdown_kernel(kernel_id)

    IOLoop.current().call_later(GRACE_S, end)


class PageHandler(TornadoVoilaHandler):
    """Voilà's page, which is written to its end even if the tab has closed."""

    def should_use_rendered_notebook(self, notebook_data: object, pool_size: int, *_: object) -> bool:
        """Voilà would start a second kernel for the first tab, which comes while the spare one is still starting."""
        return pool_size > 0

    async def get_generator(self, path: str | None = None) -> AsyncIterator[str]:
        _ = self.xsrf_token  # sets a cookie, which a loaded tab must show to end its kernel at once
        page = ""
        try:
            async for html in super().get_generator(path):
                page += html
                yield html
        finally:
            if found := _KERNEL_ID.search(page):
                _end_unless_claimed(self, found[1])


class ClaimHandler(WebSocketHandler, JupyterHandler):  # type: ignore[misc]
    """The websocket by which a tab claims its kernel."""

    @authenticated
    async def get(self, *path: Any) -> None:  # type: ignore[override]
        await super().get(*path)

    def open(self, *path: str, **_: str) -> None:
        (self._kernel_id,) = path
        if self._kernel_id in self.kernel_manager:
            self.settings["claimed_kernels"].add(self._kernel_id)
        else:
            self.close(_NO_SUCH_KERNEL)

    def on_close(self) -> None:
        if self.close_code == _TAB_CLOSED:
            self.settings["claimed_kernels"].discard(self._kernel_id)
            _end_unless_claimed(self, self._kernel_id)
