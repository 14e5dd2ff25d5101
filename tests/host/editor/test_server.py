"""`klik edit` as a process, asked with no browser."""

import http.client
import re
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from helpers.bench import KLIK
from helpers.browser import running_editor

pytestmark = pytest.mark.xdist_group("editor's server")

SOCKET = "/{token}/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with running_editor(tmp_path_factory.mktemp("drive")) as process:
        yield process.address


def ask(address, path, **headers):
    parts = urlsplit(address)
    names = {"token": parts.query.removeprefix("token="), "port": parts.port}
    connection = http.client.HTTPConnection(parts.netloc, timeout=60)
    connection.request(
        "GET", path.format(**names), headers={k: v.format(**names) for k, v in headers.items()}
    )
    answer = connection.getresponse()
    connection.close()
    return answer


def test_the_printed_address_gives_the_page_and_forbids_it_the_internet(address):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[0-9a-f]{32}", address)
    answer = ask(address, "/?token={token}")
    assert answer.status == 200
    assert answer.getheader("Content-Security-Policy").startswith("default-src 'self'")
    assert not answer.getheader("Set-Cookie")
    assert ask(address, SOCKET, Origin="http://127.0.0.1:{port}", **UPGRADE).status == 101


@pytest.mark.parametrize(
    "path", ["/", "/?token=", "/?token=%C3%A9", "/?token={token}0", "/{token}0/", "/docs"]
)
def test_nothing_is_given_without_the_token(address, path):
    assert ask(address, path).status == 403
    assert ask(address, SOCKET.removeprefix("/{token}"), **UPGRADE).status == 403


@pytest.mark.parametrize(
    "header",
    [
        {"Host": "example.test:{port}"},
        {"Host": "127.0.0.1.example.test:{port}"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://example.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(address, header):
    assert ask(address, "/?token={token}", **header).status == 403
    assert ask(address, SOCKET, **header, **UPGRADE).status == 403


def test_a_port_in_use_and_a_missing_folder_are_named(tmp_path):
    def refusal(*arguments):
        done = subprocess.run(
            [KLIK, "edit", "--no-browser", *arguments], capture_output=True, text=True, timeout=60
        )
        assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
        return done.stderr

    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "already in use" in refusal(tmp_path, "--port", str(taken.getsockname()[1]))
    assert "is not a folder" in refusal(tmp_path / "gone")


def test_other_commands_load_nothing_of_the_editor():
    script = "import sys, circuitklik.commands.app; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "circuitklik.commands.edit" in loaded
    assert not re.search("nicegui|tomlkit|starlette|circuitklik.editor", loaded)
