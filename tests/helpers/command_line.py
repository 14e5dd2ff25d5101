"""`klik` as a user runs it, but in this process, which is quicker."""

import contextlib
import io
import signal
import sys
from typing import NamedTuple
from unittest import mock

from circuitklik.cli import main


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def failure(self):
        """The one line of a command that failed as it should."""
        assert self.code == 1
        (line,) = self.err.splitlines()
        assert line.startswith("klik: ")
        return line


def klik(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["klik", *map(str, arguments)]),
        mock.patch.object(signal, "signal"),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            code = stop.code or 0
    if isinstance(code, str):
        return Result(1, out.getvalue(), f"{err.getvalue()}{code}\n")
    return Result(code, out.getvalue(), err.getvalue())
