"""Starting the dashboard, and using it as a visitor would."""

import contextlib
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path
from urllib.parse import urlencode, urlparse

import numpy as np
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
PATIENCE = 180  # Seconds. A first visit may wait for the compiler, and 3-D views are drawn without a graphics card.
expect.set_options(timeout=PATIENCE * 1000)

_READ_SOURCE = """(name) => {
    const found = [...window.Bokeh?.documents[0]?.all_models ?? []].filter((model) => model.name === name).pop()
    const source = found?.data_source ?? found
    const plain = (v) => v?.length === undefined || typeof v === "string" ? v : Array.from(v, plain)
    return source && Object.fromEntries(Object.entries(source.data).map(([key, values]) => [key, plain(values)]))
}"""
_DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer()
    dataTransfer.items.add(new File([text], name))
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}))
}"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def panel_serve(port, script="app.py"):
    options = ["--address", "127.0.0.1", "--port", str(port), "--allow-websocket-origin", f"127.0.0.1:{port}"]
    return [sys.executable, "-m", "panel", "serve", str(script), *options]


def smoothers_serve(port, *arguments):
    return [sys.executable, "-m", "views.cli", "serve", *arguments, "--port", str(port), "--no-browser"]


@contextlib.contextmanager
def running(command=panel_serve, *arguments, env=None, cwd=ROOT, port=None, root="http://127.0.0.1:{port}/"):
    """A server on loopback. Yields the process, with its ``url`` and a ``log()`` of what it has printed."""
    port, env = port or free_port(), {"SMOOTHERS_WARM_UP": "0"} | (env or {})
    with tempfile.TemporaryDirectory() as folder, open(Path(folder) / "log", "w") as log:
        process = subprocess.Popen(command(port, *arguments), cwd=cwd, stdout=log, stderr=log, env=os.environ | env)
        root = root.format(port=port)
        # `panel serve` redirects from the root to the script's name, and drops the query on the way.
        script = Path(process.args[4]).stem if process.args[2] == "panel" else ""
        process.port, process.url, process.log = port, root + script, Path(log.name).read_text
        try:
            deadline = time.monotonic() + PATIENCE
            while not answers(root):
                assert process.poll() is None and time.monotonic() < deadline, process.log()
                time.sleep(0.05)
            yield process
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:  # `panel serve` waits for a thread that is still compiling.
                process.kill()
                process.wait()


def wait_until_warm(server, processes=1):
    """The server begins to prepare its other pages after a visitor's first plot."""
    deadline = time.monotonic() + 10 * PATIENCE
    while server.log().count("Every page is ready.") < processes:
        assert time.monotonic() < deadline and not faults_in(server.log()), server.log()
        time.sleep(0.2)


def answers(url):
    try:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        return opener.open(url + "static/js/bokeh.min.js", timeout=5).close() is None
    except OSError:
        return False


def faults_in(log):
    """The exceptions in a server's log, other than those from a tab that closed in mid-message."""
    return [
        line for line in re.findall(r"^[\w.]*(?:Error|Exception)\b.*", log, re.MULTILINE) if "ClosedError" not in line
    ]


def launch(playwright):
    """The Chromium on PATH, or else Playwright's own."""
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    return playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])


class Visitor:
    """One browser tab. ``faults`` collects console errors and requests that leave loopback."""

    def __init__(self, browser, url, width=1366, height=768, **options):
        self.url, self.faults = url, []
        permissions = ["clipboard-read", "clipboard-write"]
        size = {"width": width, "height": height}
        self.context = browser.new_context(viewport=size, permissions=permissions, **options)
        self.page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE * 1000)
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("request", self._check_request)

    def _check_request(self, request):
        address = urlparse(request.url)
        if address.scheme.startswith(("http", "ws")) and address.hostname not in ("127.0.0.1", "::1"):
            self.faults.append(f"A request left loopback: {request.url}")

    def open(self, page=None, settings=None, **query):
        """Arrive by a link, and wait for the page's first words."""
        query |= ({"page": page} if page else {}) | ({"settings": json.dumps(settings)} if settings else {})
        self.page.goto(self.url + (f"?{urlencode(query)}" if query else ""))
        expect(self.page.locator(".sentence, .problem").filter(has_not_text="Working…").first).to_be_visible()
        expect(self.page.locator("#loader")).to_be_hidden()
        self.page.wait_for_function("window.smoothersTab?.session.heard < Infinity")  # The sidebar comes with that.
        return self

    def go_to(self, title):
        """Open a page, or a diagnostic."""
        self.page.get_by_role("tab", name=title, exact=True).click()

    def sees(self, words):
        expect(self.page.get_by_text(words).locator("visible=true").first).to_be_visible()

    def drop_down(self, label):
        return (
            self.page.locator(".bk-input-group")
            .filter(has=self.page.locator("label", has_text=label))
            .locator("select")
            .first
        )

    def choose(self, label, option):
        """Pick from a drop-down, by the option's text or part of it."""
        field = self.drop_down(label)
        texts = self.until(lambda: [text for text in field.locator("option").all_text_contents() if option in text])
        field.select_option(label=option if option in texts else texts[0])

    def chosen(self, label):
        """The text of a drop-down's present option."""
        return self.drop_down(label).evaluate("field => field.selectedOptions[0].text")

    def tick(self, label, *options):
        """Tick or untick options in a drop-down that takes several."""
        fields = self.page.locator(".MuiFormControl-root").filter(has=self.page.locator("label", has_text=label))
        fields.get_by_role("combobox").first.click()
        menu = self.page.get_by_role("listbox")
        for option in options:
            menu.locator(".MuiListItemText-root").get_by_text(option).first.click()
        self.page.mouse.click(2, 60)
        expect(menu).to_have_count(0)

    def toggle(self, label):
        self.page.get_by_role("switch", name=label).or_(self.page.get_by_role("checkbox", name=label)).first.click()

    def type(self, label, value):
        field = self.page.get_by_role("textbox", name=label).first
        field.fill(str(value))
        field.press("Enter")

    def click(self, label):
        self.page.get_by_role("button", name=label).first.click()

    def drag(self, label, share, release=True):
        """Drag a slider to this share of its track. Returns the slider's own value: log10, on a log slider."""
        handle = self.page.get_by_role("slider", name=label).first
        handle.scroll_into_view_if_needed()
        track = handle.evaluate("e => e.closest('.MuiSlider-root').getBoundingClientRect().toJSON()")
        thumb = handle.evaluate("e => e.parentElement.getBoundingClientRect().toJSON()")
        y = thumb["y"] + thumb["height"] / 2
        self.page.mouse.move(thumb["x"] + thumb["width"] / 2, y)
        self.page.mouse.down()
        self.page.mouse.move(track["x"] + share * track["width"], y, steps=4)
        if release:
            self.page.mouse.up()
        return float(handle.get_attribute("aria-valuenow"))

    def upload(self, path):
        self.page.locator("input[type=file]").first.set_input_files(path)

    def drop(self, path):
        """Let a file fall anywhere on the page."""
        self.page.evaluate(_DROP, [path.name, path.read_text(encoding="utf-8")])

    def forgive(self, words):
        """Forget the faults that a test has caused on purpose."""
        self.faults[:] = [fault for fault in self.faults if words not in fault]

    def download(self, label):
        with self.page.expect_download() as started:
            self.click(label)
        return Path(started.value.path())

    def source(self, name):
        """The columns of a named data source (or of a named renderer's), as the browser holds them."""
        return self.page.evaluate(_READ_SOURCE, name)

    def until(self, condition):
        """Wait for ``condition()`` to be true, and return it."""
        deadline = time.monotonic() + PATIENCE
        while not (outcome := condition()):
            assert time.monotonic() < deadline, "The page never got there."
            self.page.wait_for_timeout(100)
        return outcome

    def plots(self, name, field, expected, rtol=1e-6):
        """Wait until the browser's source holds these numbers."""
        expected = np.ravel(expected)
        tolerance = {"rtol": rtol, "atol": rtol * np.nanmax(np.abs(expected)) / 100}

        def shown():
            return np.array((self.source(name) or {}).get(field, []), dtype=float).ravel()

        with contextlib.suppress(AssertionError):
            self.until(
                lambda: (
                    (now := shown()).shape == expected.shape and np.allclose(now, expected, equal_nan=True, **tolerance)
                )
            )
        np.testing.assert_allclose(shown(), expected, **tolerance)

    def close(self):
        self.context.close()
