"""The `klik` command: each subcommand is a function in `commands/`.

Nothing slow is imported until `main` is ready for a Ctrl-C.
"""

import io
import signal
import sys

from circuitklik.errors import KlikError

_INTERRUPTED = 130  # the shell's exit status for Ctrl-C


def main() -> None:
    pressed = False
    report_unraisable = sys.unraisablehook

    def on_ctrl_c(*_: object) -> None:
        nonlocal pressed
        pressed = True
        # The import machinery has callbacks that can only print an exception.
        sys.unraisablehook = lambda event: (
            None if event.exc_type is KeyboardInterrupt else report_unraisable(event)
        )
        raise KeyboardInterrupt

    try:
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, on_ctrl_c)
        _run()
    except (KeyboardInterrupt, Exception) as error:
        # A library that is interrupted while it loads may raise an error of its own.
        if not (pressed or isinstance(error, KeyboardInterrupt)):
            raise
        sys.exit(_INTERRUPTED)


def _run() -> None:
    from circuitklik.commands.app import app

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a file's name may not fit the terminal's encoding
    try:
        app()
    except (KlikError, OSError) as error:
        from circuitklik.terminal import printable

        sys.exit(f"klik: {printable(str(error))}")


def __getattr__(name: str) -> object:
    """Programs may import `app` from here."""
    if name != "app":
        raise AttributeError(name)
    from circuitklik.commands.app import app

    return app
