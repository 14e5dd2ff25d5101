"""Tracebacks as CircuitPython writes them: no source lines, and none of the simulator's own frames."""

from traceback import walk_tb
from types import FrameType


def is_firmware(frame: FrameType) -> bool:
    return "ReloadException" in frame.f_builtins


def format_traceback(error: BaseException) -> str:
    lines = [
        f'  File "{frame.f_code.co_filename}", line {line}, in {frame.f_code.co_name}'
        for frame, line in walk_tb(error.__traceback__)
        if is_firmware(frame)
    ]
    kind = "OSError" if isinstance(error, OSError) else type(error).__name__
    message = str(error)
    if isinstance(error, SyntaxError) and error.lineno:
        lines.append(f'  File "{error.filename}", line {error.lineno}')
        message = error.msg
    heading = ["Traceback (most recent call last):"] if lines else []
    return "\r\n".join([*heading, *lines, f"{kind}: {message}\n"])
