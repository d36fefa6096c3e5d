"""The tasks. Outside this package no code asks which one it is serving."""

from irradia.errors import unknown
from irradia.record import Record
from irradia.tasks.base import Task
from irradia.tasks.daily.task import Daily
from irradia.tasks.separation.task import Separation
from irradia.tasks.spectrum.task import Spectrum

TASKS: dict[str, Task] = {task.name: task for task in (Separation(), Daily(), Spectrum())}


def task_named(name: str) -> Task:
    if name not in TASKS:
        raise unknown("task", name, TASKS)
    return TASKS[name]


def task_for(record: Record) -> Task:
    """The task whose quality tests suit a record that comes without one."""
    return TASKS["daily" if record.is_daily else "spectrum" if record.spectral_columns else "separation"]
