"""Irradia's servers listen on this machine only."""

import socket

from irradia.errors import IrradiaError

HOST = "127.0.0.1"


def bound(port: int) -> socket.socket:
    """A listening socket. Port 0 takes any that is free."""
    try:
        return socket.create_server((HOST, port))
    except (OSError, OverflowError):
        raise IrradiaError(f"Port {port} is taken or not allowed. Choose another with --port.") from None
