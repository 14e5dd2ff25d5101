"""`make stdio`, as a program that drives it sees it."""

import json
import subprocess
import sys

from picorig.pico import RIG

NOTE = "90 3C 40"


def test_every_kind_of_request(uf2, tmp_path):
    (tmp_path / "settings.toml").write_text('[jack2]\nto = ["jack3"]\n')
    dialogue = [
        ({"to": "jack2", "send": NOTE}, {"jack3": NOTE}),
        ({"power": "factory"}, {}),
        ({"to": "packets", "send": "0C C0 05 00"}, {"jack1": "C0 05"}),
        ({"file": "settings.toml", "text": '[jack2]\nto = ["cable4"]\n'}, {}),
        ({"to": "jack2", "send": "C0 01"}, {"cable4": "C0 01"}),
        ({"bridge": False}, {}),
        ({"to": "jack2", "send": "C0 02"}, {"cable1": "C0 02"}),
        ({"usb": False}, {}),
        ({"to": "jack2", "send": "C0 03"}, {}),
        ({"wait_ms": 3000}, {}),
        ({"usb": True}, {}),
        ({"to": "jack2", "send": "C0 04"}, {"cable1": "C0 04"}),
        ({"power": "cycle"}, {}),
        ({"to": "jack2", "send": "C0 05"}, {"cable1": "C0 05"}),
        ({"to": "cable9", "send": NOTE}, None),
        ({"to": "packets", "send": "09 90"}, None),
        ({"console": "\r"}, {}),
    ]
    requests = "".join(json.dumps(request) + "\n" for request, _ in dialogue)
    command = [sys.executable, RIG / "stdio.py", uf2, "--drive", tmp_path]
    lines = subprocess.run(command, input=requests, stdout=subprocess.PIPE, text=True, check=True).stdout
    answers = [json.loads(line) for line in lines.splitlines()]
    assert [answer.get("out") for answer in answers] == [out for _, out in dialogue]
    assert "menu> " in answers[-1]["console"]
    assert [path.name for path in tmp_path.iterdir()] == ["settings.toml"]
