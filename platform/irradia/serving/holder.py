"""The model being served, replaced when its alias moves."""

import logging
import threading
from dataclasses import dataclass

from irradia.errors import describe
from irradia.files import PathLike
from irradia.modelling.predictor import Predictor
from irradia.workflows.predict import load_predictor

_POLL_SECONDS = 1.0


@dataclass(frozen=True)
class Loaded:
    predictor: Predictor
    name: str


class Holder:
    """A request takes `current` once, so that it is answered by one version from start to end."""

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
