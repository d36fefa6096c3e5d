"""The tasks. Outside this package no code asks which one it is serving."""

from irradia.errors import unknown
from irradia.tasks.base import Task
from irradia.tasks.separation.task import Separation

TASKS: dict[str, Task] = {task.name: task for task in (Separation(),)}


def task_named(name: str) -> Task:
    if name not in TASKS:
        raise unknown("task", name, TASKS)
    return TASKS[name]
