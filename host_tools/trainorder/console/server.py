"""The HTTP server, on a thread of its own in control's process."""

import ipaddress
import secrets
import socket
import sys
import threading
from contextlib import ExitStack

import uvicorn
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from trainorder.console import control_routes, cross_routes
from trainorder.console.days import Days
from trainorder.console.guard import Guard
from trainorder.console.office import Office
from trainorder.console.openapi import with_typed_commands
from trainorder.console.page_files import PageFiles
from trainorder.errors import UserError

API = "/api/v1"
USUAL_PORT = 7503
# A request changes thread four times, and each change waits this long if another thread is busy. Python's is 5 ms.
_SWITCH_S = 0.001


def make_app(office: Office, days: Days | None = None) -> FastAPI:
    # FastAPI's own pages of documentation load scripts from the internet.
    app = FastAPI(
        title="trainorder console",
        version="1",
        openapi_url=f"{API}/openapi.json",
        docs_url=None,
        redoc_url=None,
    )
    own = (control_routes.routes(office, days or Days(office)), cross_routes.routes(office))
    for router in (*own, *office.routers()):
        app.include_router(router, prefix=API)
    plain = app.openapi
    app.openapi = lambda: with_typed_commands(plain())  # type: ignore[method-assign]
    app.mount("/", PageFiles())

    @app.exception_handler(RequestValidationError)
    def not_valid(_: Request, error: RequestValidationError) -> JSONResponse:
        """FastAPI's own answer repeats the input, which may hold a code."""
        problems = (f"{'.'.join(map(str, each['loc']))!a}: {each['msg']}." for each in error.errors()[:5])
        return JSONResponse({"detail": " ".join(problems)}, 422)

    @app.exception_handler(UserError)
    def not_working(_: Request, error: UserError) -> JSONResponse:
        return JSONResponse({"detail": str(error)}, 503)

    return app


def listen(host: str, port: int | None) -> socket.socket:
    """With no port, take the usual one, or any if that is in use."""
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        if ipaddress.ip_address(address[0]).is_unspecified:
            raise UserError(
                f"{host} is every address. Give --host the one name or address that browsers will use."
            )
        try:
            return socket.create_server((host, USUAL_PORT if port is None else port), family=family)
        except OSError:
            if port is not None:
                raise
            return socket.create_server((host, 0), family=family)
    except (OSError, UnicodeError) as error:
        why = (getattr(error, "strerror", None) or "it is not a host's name").partition(" (while")[0]
        raise UserError(f"Cannot listen on {host}{f', port {port}' if port else ''}: {why}.") from None


class Server(ExitStack):
    def __init__(self, office: Office, listener: socket.socket, host: str) -> None:
        super().__init__()
        # Otherwise each small answer's body waits 40 ms for the browser to acknowledge its headers.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        address, port = listener.getsockname()[:2]
        self.is_local = ipaddress.ip_address(address).is_loopback
        names = [
            f"[{name}]" if ":" in name else name.lower()
            for name in (host, address, *["localhost"] * self.is_local)
        ]
        self.token = secrets.token_urlsafe(24)
        self.origin = f"http://{names[0]}:{port}"
        hosts = [f"{name}:{port}" for name in names] + names * (port == 80)
        days = Days(office)
        self.enter_context(days.reading_ahead())
        app = Guard(make_app(office, days), self.token, hosts)
        config = uvicorn.Config(
            app, log_level="error", lifespan="off", ws="none", proxy_headers=False, server_header=False
        )
        server = uvicorn.Server(config)
        sys.setswitchinterval(_SWITCH_S)
        thread = threading.Thread(target=server.run, args=([listener],), name="http", daemon=True)
        thread.start()
        self.callback(thread.join, 2)
        self.callback(setattr, server, "should_exit", True)

    @property
    def address(self) -> str:
        """A browser sends nobody what follows the #."""
        return f"{self.origin}/#token={self.token}"
