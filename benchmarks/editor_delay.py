"""How soon the editor answers: from a click in Chromium until the page has changed.

    python benchmarks/editor_delay.py [SCENES]

The file is the shipped settings.toml with that many scenes, each with a route and two pipes of its own.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from circuitklik.board.shipped import root
from helpers.browser import Editor, chromium, running_editor

_CLICKS = 21
_SCENE = (
    '[scene{0}.jack1]\nto = ["jack2"]\nslot = 1\n[scene{0}.slot1]\npipes = ["NOTECHG up 2", "VLCURV3 hard"]\n'
)
_TIME_CLICK = """([clicked, changing]) => new Promise((done) => {
    const shown = () => document.querySelector(changing)?.outerHTML;
    const [before, start] = [shown(), performance.now()];
    const observer = new MutationObserver(() => {
        if (shown() !== before) observer.disconnect(), done(performance.now() - start);
    });
    observer.observe(document, { childList: true, subtree: true, attributes: true });
    document.querySelector(clicked).click();
})"""


def report(editor: Editor, what: str, clicked: list[str], changing: str) -> None:
    delays = []
    for click in range(_CLICKS):
        time.sleep(0.7)
        delays.append(editor.page.evaluate(_TIME_CLICK, [clicked[click % len(clicked)], changing]))
    print(f"{what}: median {statistics.median(delays):.0f} ms, worst {max(delays):.0f} ms")


def main(scenes: int = 0) -> None:
    text = (root() / "settings.toml").read_text() + "".join(map(_SCENE.format, range(1, scenes + 1)))
    with tempfile.TemporaryDirectory() as drive, chromium() as browser:
        Path(drive, "settings.toml").write_text(text)
        began = time.monotonic()
        with running_editor(drive) as process:
            print(f"The address is printed after {time.monotonic() - began:.1f} s")
            editor = Editor(browser, process.address)
            print(f"The page is ready after {time.monotonic() - began:.1f} s")
            report(editor, "A route", ['[aria-label="jack2 to jack3"]'], ".flow")
            editor.tab("Slots")
            editor.add_pipe("KBSPLIT")
            report(editor, "A split", [f'.pipe [data-note="{note}"]' for note in (48, 72)], ".pipe .keys")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
