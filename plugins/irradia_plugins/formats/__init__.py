"""Providers' file formats, recognised by their content."""

from irradia import Reader, hookimpl
from irradia_plugins.formats import datasets, loggers, networks


@hookimpl
def irradia_readers() -> list[Reader]:
    return [*networks.READERS, *datasets.READERS, *loggers.READERS]
