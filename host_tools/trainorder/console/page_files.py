"""The page's own files. There are fifty small ones, and `StaticFiles` would change thread eight times for each."""

from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


class PageFiles:
    """Only a name that was in the folder at the start is served, so no request can spell a path."""

    def __init__(self) -> None:
        folder = Path(__file__).with_name("page")
        self._files = {f"/{file.name}": file for file in folder.iterdir() if file.suffix in _TYPES}
        self._files["/"] = folder / "index.html"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["method"] not in ("GET", "HEAD"):
            raise HTTPException(405)
        if (file := self._files.get(scope["path"])) is None:
            raise HTTPException(404)
        await Response(file.read_bytes(), media_type=_TYPES[file.suffix])(scope, receive, send)
