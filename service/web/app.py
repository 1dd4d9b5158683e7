"""The routes, put together behind the guard."""

from collections.abc import Collection, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fastapi import APIRouter, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp

from ..accounts import Accounts
from ..journal.writer import Unreadable
from ..serving import Service
from . import actions, health, past, present
from .context import Json
from .guard import Guard
from .sessions import Sessions

PAGE = Path(__file__).parent / "page"
NO_TELEMETRY: Any = {"tracing": False, "metrics": False, "logs": False, "auto_configure": False}


def make_app(
    service: Service, local: bool, names: Collection[str] = (), extra: Sequence[APIRouter] = ()
) -> ASGIApp:
    # FastAPI's own documentation pages load their scripts from the internet.
    app = FastAPI(
        title="Pipeorgan",
        version=version("pipeorgan"),
        docs_url=None,
        redoc_url=None,
        default_response_class=Json,
        redirect_slashes=False,
        telemetry=NO_TELEMETRY,
    )
    sessions = Sessions(Accounts(service.runtime.journal.folder))
    app.state.service, app.state.sessions = service, sessions
    app.state.local, app.state.watchers = local, 0
    for router in (present.router, past.router, actions.router, health.router, *extra):
        app.include_router(router)
    app.mount("/page", StaticFiles(directory=PAGE))
    app.add_api_route("/", _page, summary="The page")
    for kind in (HTTPException, RequestValidationError, Unreadable):
        app.add_exception_handler(kind, _refuse)
    app.openapi()  # now, and not at a request, when it would hold up the engine
    return Guard(app, service.runtime, sessions, local, names)


async def _page() -> FileResponse:
    return FileResponse(PAGE / "index.html")


async def _refuse(request: Request, error: Exception) -> Json:
    """Every refusal is one sentence under `detail`."""
    status, headers, detail = 503, None, str(error)
    if isinstance(error, HTTPException):
        status, headers, detail = error.status_code, error.headers, error.detail
    elif isinstance(error, RequestValidationError):
        faults = {".".join(map(str, e["loc"][:2]))[:80]: e["msg"] for e in error.errors()[:5]}
        status, detail = 422, " ".join(f"{place}: {cause}." for place, cause in faults.items())
    request.state.refusal = detail
    return Json({"detail": detail}, status, headers)
