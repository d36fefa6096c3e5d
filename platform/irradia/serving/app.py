"""The HTTP server: MLflow's /invocations and /ping, and a page for people."""

import json
import logging
from collections.abc import Callable
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from irradia.errors import IrradiaError
from irradia.files import PathLike
from irradia.modelling.requests import answer, with_nulls
from irradia.network import HOST, bound
from irradia.serving.bodies import limited_body, parse_body
from irradia.serving.holder import Holder
from irradia.serving.page import Page

_NO_OUTSIDE_ASSETS = {
    "Content-Security-Policy": "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    "form-action 'self'; frame-ancestors 'none'"
}


def serve(
    model: str,
    *,
    port: int = 8000,
    workspace: PathLike | None = None,
    on_ready: Callable[[str], None] = print,
) -> None:
    """Serve a model on 127.0.0.1 until interrupted, following its alias. `on_ready` gets the address."""
    holder = Holder(model, workspace)
    try:
        with bound(port) as listener:
            on_ready(f"http://{HOST}:{listener.getsockname()[1]}")
            uvicorn.Server(uvicorn.Config(_application(holder), log_level="warning", server_header=False)).run(
                [listener]
            )
    finally:
        holder.stopped.set()


def _application(holder: Holder) -> Starlette:
    page = Page()

    def invoke(body: bytes, content_type: str) -> Response:
        rows = parse_body(body, content_type)
        with holder.working:
            loaded = holder.current
            reply, warnings = answer(loaded.predictor, rows)
        content = {
            "predictions": with_nulls(reply).to_dict("records"),
            "model": loaded.name,
            "warnings": warnings,
        }
        return Response(json.dumps(content), media_type="application/json")

    async def invocations(request: Request) -> Response:
        return await run_in_threadpool(invoke, await limited_body(request), request.headers.get("content-type", ""))

    def fill_in(fields: dict[str, str], upload: tuple[str, bytes] | None) -> Response:
        with holder.working:
            loaded = holder.current
            try:
                return HTMLResponse(page.answer(loaded, fields, upload), headers=_NO_OUTSIDE_ASSETS)
            except IrradiaError as error:
                return HTMLResponse(page.render(loaded, fields, error=str(error)), 400, _NO_OUTSIDE_ASSETS)

    async def home(request: Request) -> Response:
        if request.method != "POST":
            return HTMLResponse(page.render(holder.current, {}), headers=_NO_OUTSIDE_ASSETS)
        body = await limited_body(request)

        async def replay() -> dict[str, Any]:
            return {"type": "http.request", "body": body}

        async with Request(request.scope, replay).form(max_files=1, max_fields=30) as form:
            file = form.get("file")
            upload = (file.filename, await file.read()) if isinstance(file, UploadFile) and file.filename else None
            return await run_in_threadpool(
                fill_in, {key: value for key, value in form.items() if isinstance(value, str)}, upload
            )

    async def download(request: Request) -> Response:
        if (content := page.downloads.get(request.path_params["token"])) is None:
            raise HTTPException(404, "This result is no longer kept. Send the form again.")
        return Response(
            content,
            media_type="text/csv",
            headers={"Content-Disposition": 'attachment; filename="estimates.csv"'},
        )

    async def ping(request: Request) -> Response:
        return JSONResponse({"model": holder.current.name})

    return Starlette(
        routes=[
            Route("/", home, methods=["GET", "POST"]),
            Route("/invocations", invocations, methods=["POST"]),
            Route("/download/{token}", download),
            Route("/ping", ping),
            Route("/health", ping),
        ],
        # A page elsewhere can point a name of its own at this machine; its requests then carry that name.
        middleware=[Middleware(TrustedHostMiddleware, allowed_hosts=[HOST, "localhost"], www_redirect=False)],
        exception_handlers=dict.fromkeys((IrradiaError, HTTPException, ClientDisconnect, Exception), _refusal),
    )


async def _refusal(request: Request, error: Exception) -> Response:
    """In the shape of MLflow's errors, and never with a traceback."""
    if isinstance(error, HTTPException):
        status, message = error.status_code, error.detail
    elif isinstance(error, IrradiaError | ClientDisconnect):
        status, message = 400, str(error)
    else:
        logging.getLogger(__name__).error("A request failed", exc_info=error)
        status, message = 500, "The model failed on this request. The server's log has the cause."
    content = {"error_code": "BAD_REQUEST" if status < 500 else "INTERNAL_ERROR", "message": message}
    return Response(json.dumps(content), status, media_type="application/json")
