"""Where the editor listens. It is known before the slow libraries load, and browsers wait in its queue."""

import os
import secrets
import socket

from circuitklik.errors import KlikError

_THIS_COMPUTER = "127.0.0.1"


class Address:
    def __init__(self, port: int) -> None:
        """With 0, any free port."""
        try:
            self.socket = socket.create_server((_THIS_COMPUTER, port))
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno else error
            raise KlikError(f"Cannot listen on port {port}: {reason}. Choose another --port.") from error
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.port: int = self.socket.getsockname()[1]
        self.token = secrets.token_hex(16)

    def __str__(self) -> str:
        return f"http://{_THIS_COMPUTER}:{self.port}/?token={self.token}"
