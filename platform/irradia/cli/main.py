"""The `irradia` command. Nothing heavy is imported until a command runs."""

import gc
import io
import os
import signal
import sys
from typing import Annotated

import typer

from irradia import __version__
from irradia.cli import assess, fetch, jobs, management, studies
from irradia.cli.common import command

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
registry = typer.Typer(no_args_is_help=True, help="List, show, promote and roll back registered models.")
plugin = typer.Typer(no_args_is_help=True, help="List, write and check plugins.")

for function in (
    jobs.demo,
    fetch.fetch,
    jobs.inspect,
    jobs.compare,
    jobs.predict,
    assess.assess,
    studies.run,
    studies.rerun,
    management.models,
    management.runs,
    management.ui,
    management.serve,
):
    app.command()(command(function))
for group, verb, action in (
    (registry, "list", management.registry_list),
    (registry, "show", management.registry_show),
    (registry, "promote", management.registry_promote),
    (registry, "rollback", management.registry_rollback),
    (plugin, "list", management.plugin_list),
    (plugin, "new", management.plugin_new),
    (plugin, "check", management.plugin_check),
):
    group.command(verb)(command(action))
app.add_typer(registry, name="registry")
app.add_typer(plugin, name="plugin")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"irradia {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Find the best solar-radiation model for a site, see the evidence, and put it to work."""


def main() -> None:
    # Idle OpenBLAS and OpenMP threads spin by default, which on a busy machine slows everything many times over.
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # its own pool keeps what NumPy could use next
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that runs are closed and files cleared
    # Searching the libraries' objects for cycles, while importing and again at the exit, is a fifth of a short run.
    gc.set_threshold(200_000)
    for stream in (sys.stdout, sys.stderr):  # a console's code page may lack letters such as the Å of Ångström
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app()
    finally:
        gc.freeze()
