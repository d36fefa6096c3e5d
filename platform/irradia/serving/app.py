"""The HTTP server: MLflow's /invocations and /ping, and a page for people."""

import json
import logging
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from irradia.errors import IrradiaError, describe
from irradia.files import PathLike
from irradia.messages import Message
from irradia.modelling.predictor import Predictor
from irradia.modelling.requests import REQUEST, answer, with_nulls
from irradia.network import HOST, bound
from irradia.quality.findings import Finding
from irradia.serving import page
from irradia.serving.bodies import File, kind_of, limited_body, parse_body, read_form
from irradia.serving.form import KEPT, for_new_files, with_remedy
from irradia.serving.workers import Answer, Workers
from irradia.workflows.predict import load_predictor

_NO_OUTSIDE_ASSETS = {
    "Content-Security-Policy": "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    "form-action 'self'; frame-ancestors 'none'"
}
_POLL_SECONDS = 1.0
_MINUTES_AN_HOUR = 60
_SMALL_BODY = 256 * 2**10  # bytes: about a year of hours, which takes under a second


def serve(
    model: str,
    *,
    port: int = 8000,
    workspace: PathLike | None = None,
    on_ready: Callable[[str], None] = print,
) -> None:
    """Serve a model on 127.0.0.1 until interrupted: a web page at /, and MLflow's /invocations and /ping.

    Args:
        model: A registered name, `name@alias`, `name/version`, or a model that needs no fitting. When an alias
            moves, the server follows it.
        port: 0 takes any free one.
        workspace: The workspace's folder.
        on_ready: Is called with the address, once requests can be sent.
    """
    holder = Holder(model, workspace)
    try:
        with bound(port) as listener:
            on_ready(f"http://{HOST}:{listener.getsockname()[1]}")
            uvicorn.Server(uvicorn.Config(_application(holder), log_level="warning", server_header=False)).run(
                [listener]
            )
    finally:
        holder.stopped.set()


class Loaded(NamedTuple):
    predictor: Predictor
    name: str


class Holder:
    """The model being served, replaced when its alias moves.

    A request takes `current` once, so that it is answered by one version from start to end.
    """

    def __init__(self, model: str, workspace: PathLike | None) -> None:
        self._model, self._workspace = model, workspace
        self.current = Loaded(*load_predictor(model, workspace))
        self.stopped = threading.Event()
        self.working = threading.Lock()  # plugins' estimators and pandera need not be thread-safe
        if self.current.name != model:
            threading.Thread(target=self._follow, daemon=True).start()

    def _follow(self) -> None:
        from irradia.tracking.registry import Registry
        from irradia.tracking.workspace import opened

        last_problem = None
        while not self.stopped.wait(_POLL_SECONDS):
            try:
                with opened(self._workspace) as store:
                    registry = Registry(store)
                    while not self.stopped.is_set():
                        if str(version := registry.resolve(self._model)) != self.current.name:
                            self.current = Loaded(registry.load(version), str(version))
                        self.stopped.wait(_POLL_SECONDS)
            except Exception as error:
                if describe(error) != last_problem:
                    last_problem = describe(error)
                    logging.getLogger(__name__).warning("Still serving %s: %s", self.current.name, last_problem)


def _invoke(predictor: Predictor, model: str, body: bytes, kind: str) -> str:
    reply, warnings = answer(predictor, parse_body(body, kind))
    names = reply.columns.tolist()
    content = {
        "predictions": [dict(zip(names, row, strict=True)) for row in with_nulls(reply).to_numpy().tolist()],
        "model": model,
        "overruled": list(dict.fromkeys(each.code for each in warnings if isinstance(each, Finding) and each.stops)),
        "warnings": [warning.worded(REQUEST) for warning in warnings],
        "messages": [warning.as_json(REQUEST) for warning in warnings],
    }
    return json.dumps(content, default=str)


def _application(holder: Holder) -> Starlette:
    files, workers = page.KeptFiles(), Workers()

    async def in_turn(function: Callable[..., Answer], *arguments: Any) -> Answer:
        """Work that is sure to be quick is done in this process."""

        def work() -> Answer:
            with holder.working:
                return function(*arguments)

        return await run_in_threadpool(work)

    async def invocations(request: Request) -> Response:
        body, (predictor, model) = await limited_body(request), holder.current
        rows_each = _MINUTES_AN_HOUR if "output_step" in predictor.task.extras else 1
        run = in_turn if len(body) * rows_each <= _SMALL_BODY else workers.run
        return Response(await run(_invoke, predictor, model, body, kind_of(request)), media_type="application/json")

    async def home(request: Request) -> Response:
        predictor, model = holder.current
        if request.method != "POST":
            return HTMLResponse(page.blank(predictor, model), headers=_NO_OUTSIDE_ASSETS)
        form, uploads, too_large = await read_form(request)
        form = with_remedy(for_new_files(form, {name: files.keep(uploads[name]) for name in uploads.keys() & KEPT}))
        given = {name: file for name, key in KEPT.items() if (file := files.get(form.get(key, "")))}
        token = page.new_token()
        try:
            if too_large:
                raise IrradiaError(page.TOO_LARGE)
            # Even a small file can unpack to a large one.
            run = workers.run if given else in_turn
            html, table = await run(page.answer, predictor, model, form, given, token)
        except Exception as error:
            status, message = _failure(error)
            return HTMLResponse(page.refusal(predictor, model, form, given, message), status, _NO_OUTSIDE_ASSETS)
        files.keep(File(page.RESULT, table), token)
        return HTMLResponse(html, headers=_NO_OUTSIDE_ASSETS)

    async def download(request: Request) -> Response:
        if (file := files.get(request.path_params["token"])) is None:
            raise HTTPException(404, "This result is no longer kept. Send the form again.")
        headers = {"Content-Disposition": f'attachment; filename="{page.RESULT}"'}
        return Response(file.content, media_type="text/csv", headers=headers)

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


def _failure(error: Exception) -> tuple[int, Message]:
    """The status and the message, which never has a traceback."""
    if isinstance(error, HTTPException):
        return error.status_code, Message(f"http-{error.status_code}", error.detail)
    if isinstance(error, IrradiaError):
        return 413 if error.code in ("too-large", "too-slow") else 400, error.message
    if isinstance(error, ClientDisconnect):
        return 400, Message("disconnected", "The request broke off.")
    logging.getLogger(__name__).error("A request failed", exc_info=error)
    return 422, Message("failed", "These data could not be worked on. The server's log has the cause.")


async def _refusal(request: Request, error: Exception) -> Response:
    """In the shape of MLflow's errors."""
    status, message = _failure(error)
    details = message.as_json(REQUEST)
    content = {
        "error_code": "INTERNAL_ERROR" if message.code == "failed" else "BAD_REQUEST",
        "message": details.pop("text"),
    }
    return Response(json.dumps(content | details, default=str), status, media_type="application/json")
