"""The one error and the one warning that users are meant to see."""

import difflib
import warnings
from collections.abc import Iterable


class IrradiaError(ValueError):
    """The user's input cannot be used. The message gives the cause and the remedy."""


class IrradiaWarning(UserWarning):
    """The result stands, with a limit that the user should know."""


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, IrradiaWarning, stacklevel=3)


def unknown(kind: str, name: object, choices: Iterable[str]) -> IrradiaError:
    """An error for a mistyped name, offering the nearest choice or else all of them."""
    choices = sorted(choices)
    close = difflib.get_close_matches(str(name), choices, n=1, cutoff=0.7)
    remedy = f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(choices)}."
    return IrradiaError(f"There is no {kind} '{name}'. {remedy}")


def describe(error: BaseException) -> str:
    """One line for an exception from someone else's code."""
    text = " ".join(str(error).split())[:400]
    return text if isinstance(error, IrradiaError) else f"{type(error).__name__}: {text}"


def counted(number: float, noun: str) -> str:
    """As in "1 row" and "2,000 rows"."""
    return f"{number:,.0f} {noun}{'s' * (number != 1)}"
