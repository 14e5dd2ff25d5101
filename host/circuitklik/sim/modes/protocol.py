"""The line protocol of `klik sim --stdio`: one JSON request a line, one JSON answer to each."""

import json
from collections.abc import Callable, Iterable
from typing import Any, TextIO

from circuitklik.errors import KlikError
from circuitklik.sim.simulator import Simulator

Request = dict[str, Any]

_EXAMPLE = '{"to": "jack1", "send": "90 3C 40"}'
_LONGEST_WAIT_MS = 7 * 24 * 3600 * 1000
_TYPE_NAMES = {str: "a string", bool: "true or false", int: "a whole number", float: "a number"}


def serve(simulator: Simulator, lines: Iterable[bytes], answers: TextIO) -> None:
    for line in lines:
        print(json.dumps(answer(simulator, line)), file=answers, flush=True)


def answer(simulator: Simulator, line: bytes | str) -> dict[str, Any]:
    try:
        request = _parse(line)
        _handler_of(request)(simulator, request)
    except KlikError as error:
        return {"error": str(error)}
    out = {port: data.hex(" ").upper() for port, data in simulator.take_bytes().items()}
    return {"out": out, "console": simulator.take_console()}


def _parse(line: bytes | str) -> Request:
    try:
        request = json.loads(line)
    except (ValueError, RecursionError) as error:
        raise KlikError(f"the line is not JSON: write it like {_EXAMPLE}, with double quotes") from error
    if not isinstance(request, dict):
        raise KlikError('a request is a JSON object, such as {"wait_ms": 10}')
    return request


def _handler_of(request: Request) -> Callable[[Simulator, Request], None]:
    for keys, optional, handler in _REQUESTS:
        if request.keys() - optional == set(keys):
            return handler
    forms = "; ".join(" and ".join(keys) for keys, _, _ in _REQUESTS)
    raise KlikError(f"no request has the keys {sorted(request)}; the requests have {forms}")


def _field(request: Request, key: str, kind: type, default: Any = None) -> Any:
    if key not in request:
        return default
    value = request[key]
    if type(value) is not kind and (type(value), kind) != (int, float):
        raise KlikError(f'"{key}" must be {_TYPE_NAMES[kind]}')
    return value


def _send(simulator: Simulator, request: Request) -> None:
    port, text = _field(request, "to", str), _field(request, "send", str)
    try:
        data = bytes.fromhex(text)
    except ValueError as error:
        raise KlikError('"send" must be bytes in hex, two digits each, such as "90 3C 40"') from error
    simulator.finish_starting()
    simulator.play(port, data)
    simulator.settle()


def _wait(simulator: Simulator, request: Request) -> None:
    duration = _field(request, "wait_ms", float)
    if not 0 <= duration <= _LONGEST_WAIT_MS:
        raise KlikError(f'"wait_ms" must be from 0 to {_LONGEST_WAIT_MS}, which is a week')
    simulator.wait(duration)


def _type(simulator: Simulator, request: Request) -> None:
    keys = _field(request, "console", str)
    simulator.finish_starting()
    simulator.type(keys)


def _save(simulator: Simulator, request: Request) -> None:
    name, text = _field(request, "file", str), _field(request, "text", str)
    parts = name.removeprefix("/").split("/")
    if {"", ".", ".."} & set(parts) or set(name) & set('\\:*?"<>|') or not name.isprintable():
        raise KlikError(f'{name!r} is not a path on the drive, such as "settings.toml" or "pipes/mine.py"')
    simulator.save(name, text, _field(request, "board", int, 1))


def _switch(simulator: Simulator, request: Request) -> None:
    pin, closed = _field(request, "pin", str), _field(request, "closed", bool)
    simulator.switch(pin, closed, _field(request, "board", int, 1))


def _plug(simulator: Simulator, request: Request) -> None:
    simulator.plug_usb(_field(request, "usb", bool))


def _bridge(simulator: Simulator, request: Request) -> None:
    simulator.run_bridge(_field(request, "bridge", bool))


def _power(simulator: Simulator, request: Request) -> None:
    action, board = _field(request, "power", str), _field(request, "board", int)
    if action in ("on", "off"):
        simulator.power(action == "on", board)
    elif action == "cycle":
        simulator.power_cycle(board)
    elif action != "factory":
        raise KlikError('"power" must be "cycle", "factory", "off" or "on"')
    elif board is not None:
        raise KlikError('"factory" starts every board afresh, so it takes no "board"')
    else:
        simulator.start_afresh()


# Each request's keys, the keys that it may have too, and its handler.
_REQUESTS: list[tuple[tuple[str, ...], set[str], Callable[[Simulator, Request], None]]] = [
    (("to", "send"), set(), _send),
    (("wait_ms",), set(), _wait),
    (("console",), set(), _type),
    (("file", "text"), {"board"}, _save),
    (("pin", "closed"), {"board"}, _switch),
    (("usb",), set(), _plug),
    (("bridge",), set(), _bridge),
    (("power",), {"board"}, _power),
]
