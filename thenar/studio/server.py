"""Starts viser's server, with other web pages refused and its public tunnel disabled."""

import io
import socket
from contextlib import redirect_stdout
from http import HTTPStatus
from ipaddress import ip_address
from typing import Any
from unittest.mock import patch
from urllib.parse import urlsplit

from thenar.core.errors import InvalidValueError, import_extra


def open_server(host: str, port: int) -> Any:
    """Listen on `port`, or on the next one that is free. 0 means any port."""
    viser = import_extra("viser", "studio", "The studio")
    sockets = import_extra("websockets.asyncio.server", "studio", "The studio")
    try:  # viser would hang on a host that it cannot bind
        socket.create_server((host, 0), family=socket.getaddrinfo(host, 0)[0][0]).close()
    except (OSError, UnicodeError) as error:
        raise InvalidValueError(f"cannot listen on the host {host!r}: {error}") from error
    serve = sockets.serve

    def guarded(*arguments: Any, process_request: Any, **options: Any) -> Any:
        def check(connection: Any, request: Any) -> Any:
            if not is_own_page(request.headers.get("Origin"), request.headers.get("Host"), host):
                return connection.respond(HTTPStatus.FORBIDDEN, "Open the studio's own address.\n")
            return process_request(connection, request)

        return serve(*arguments, process_request=check, **options)

    # viser has no setting for who may connect, and any page in a browser can reach localhost.
    with patch.object(sockets, "serve", guarded), redirect_stdout(io.StringIO()):
        server = viser.ViserServer(host, port, "Thenar", verbose=False)
    server.request_share_url = lambda *_, **__: None
    server.gui.configure_theme(
        control_width="large",
        dark_mode=True,
        show_logo=False,
        show_share_button=False,
        brand_color=(33, 148, 158),
    )
    server.gui.main_panel.dock_right()
    return server


def is_own_page(origin: str | None, asked: str | None, host: str) -> bool:
    """Whether a request is from the served page, rather than another origin or DNS rebinding."""
    try:
        name = urlsplit(f"//{asked or ''}").hostname or ""
        if name not in ("localhost", host.lower()):
            ip_address(name)
        return origin is None or urlsplit(origin).netloc == asked
    except ValueError:
        return False
