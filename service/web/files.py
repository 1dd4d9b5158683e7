"""Serving the page's own files, and the chart library from its installed package."""

from importlib.util import find_spec
from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

PAGE = Path(__file__).parent / "page"


def serve_page(app: FastAPI) -> None:
    uplot = find_spec("uplot")  # which is not imported: only its script and styles are wanted
    assert uplot and uplot.origin
    charts = Path(uplot.origin).parent / "static"

    async def page() -> FileResponse:
        return FileResponse(PAGE / "index.html")

    async def script() -> FileResponse:
        return FileResponse(charts / "uPlot.iife.js")

    async def styles() -> FileResponse:
        return FileResponse(charts / "uPlot.min.css")

    app.add_api_route("/", page, summary="The page")
    app.add_api_route("/page/uplot.js", script, include_in_schema=False)
    app.add_api_route("/page/uplot.css", styles, include_in_schema=False)
    app.mount("/page", StaticFiles(directory=PAGE))
