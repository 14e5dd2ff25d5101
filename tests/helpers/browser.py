"""`klik edit` as a process, and its page in Chromium, worked as a user would."""

import contextlib
import os
import re
import shutil
import signal
import subprocess

import pytest
from playwright.sync_api import expect, sync_playwright

from helpers.bench import KLIK

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
LAPTOP = {"width": 1366, "height": 768}

needs_browser = pytest.mark.skipif(not CHROMIUM, reason="there is no Chromium or Chrome on PATH")


@contextlib.contextmanager
def running_editor(drive, klik=KLIK, cwd=None, **variables):
    """Gives the process, with its `address`; and afterwards with what it said on standard error as `said`."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
    process = subprocess.Popen(
        [klik, "edit", drive, "--no-browser"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        cwd=cwd,
        env=environment | variables,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        process.address = process.stdout.readline().strip()
        yield process
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.said = process.communicate(timeout=20)[1]
        finally:
            process.kill()
    assert "Traceback" not in process.said, process.said


@contextlib.contextmanager
def chromium():
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--mute-audio"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)


class Editor:
    def __init__(self, browser, address, **options):
        self.page = page = browser.new_page(**{"viewport": LAPTOP, **options})
        self.errors, self.requests = [], []
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.on("request", lambda request: self.requests.append(request.url))
        page.set_default_timeout(30_000)
        expect.set_options(timeout=15_000)
        page.goto(address)
        page.wait_for_function("window.did_handshake")
        self.monitor = page.get_by_role("log")
        self.dialog = page.get_by_role("dialog")

    def group(self, name):
        return self.page.get_by_role("group", name=name, exact=True)

    def click(self, name, within=None):
        (within or self.page).get_by_role("button", name=name, exact=True).click()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def route(self, source, target):
        box = self.page.get_by_role("checkbox", name=f"{source} to {target}", exact=True)
        box.click()

    def choose(self, label, option, within=None, several=False):
        field = (within or self.page).locator(".q-select", has=self.page.get_by_text(label, exact=True))
        field.click()
        self.page.get_by_role("listbox").get_by_role("option", name=option, exact=True).click()
        expect(field).to_contain_text(option)
        if several:
            self.page.locator("h1").click()
        expect(self.page.get_by_role("listbox")).to_have_count(0)

    def add_pipe(self, name, place=1):
        self.click("Add a pipe")
        self.dialog.locator("button", has=self.page.get_by_text(name, exact=True)).click()
        card = self.group(f"Pipe {place}: {name}")
        expect(card).to_be_visible()
        return card

    def play(self, *keys):
        for key in keys:
            self.click(key, self.group("Keyboard"))

    def expect_flow(self, words):
        expect(self.page.locator(".flow")).to_have_attribute("aria-label", re.compile(re.escape(words)))

    def expect_heard(self, port, words):
        expect(self.monitor).to_contain_text(f"{port} out{words}")

    def heard(self):
        """Each port that the monitor shows a message leaving, with that message in words."""
        rows = self.monitor.locator(".out").evaluate_all(
            "rows => rows.map(row => [...row.children].map(cell => cell.textContent))"
        )
        return [(place.removesuffix(" out"), words) for place, words in rows]

    def save(self):
        self.click("Save…")
        self.click("Save", self.dialog)
        expect(self.page.locator(".state")).to_have_text("Saved")
        expect(self.dialog).to_have_count(0)
