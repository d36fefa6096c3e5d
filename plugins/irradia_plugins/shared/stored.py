"""What the pretrained models' files have in common."""

from irradia import IrradiaError, Message


def check_format(what: str, stored: int, known: int) -> None:
    """Stop at weights that a later release wrote."""
    if stored > known:
        cause = f"The {what} are in format {stored}, and this Irradia reads up to {known}. Upgrade Irradia."
        raise IrradiaError(Message("newer-format", cause))
