"""Plots and the dashboard in a real Jupyter, with no set-up and no network."""

import contextlib
import os
import re
import secrets
import socket
import subprocess
import sys
from urllib.parse import urlparse

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser.driver import ROOT, Visitor, free_port

CELLS = [
    """import smoothers as sm
crash = sm.load_example("motorcycle")
fit = sm.fit_regression(crash.time_ms, crash.acceleration_g, "dpi")
fit.plot() * fit.refit("rot").plot(rows=False, band=None, label="Rule of thumb") + fit.bandwidth.plot()""",
    """air = sm.load_example("air_quality")
sm.fit_regression(air[["temperature_f", "wind_mph"]], air.ozone_ppb, [4, 2]).plot(backend="plotly")""",
    """sm.fit_density(crash.time_ms).plot()""",
    """board = sm.explore(crash.rename(columns={"acceleration_g": "jolt"}))""",
]
LEGENDS = """() => Bokeh.documents.flatMap((document) =>
    [...document.all_models].filter((model) => model.type === "LegendItem").map((item) => item.label.value))"""


def listens(port):
    with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
        return True


@pytest.fixture
def notebook(browser, tmp_path):
    """A visitor with the cells open in Jupyter Notebook, with fresh settings. No request leaves the machine."""
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [nbformat.v4.new_code_cell(cell) for cell in CELLS]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "plots.ipynb")
    port, token = free_port(), secrets.token_hex(16)
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    env = os.environ | {name: str(tmp_path / name) for name in folders} | {"JUPYTER_TOKEN": token}
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", "--ServerApp.port_retries=0"]
    server = subprocess.Popen(
        [sys.executable, "-m", "notebook", *options], cwd=tmp_path, env=env | {"PYTHONPATH": str(ROOT)}
    )
    visitor = Visitor(browser, f"http://127.0.0.1:{port}/notebooks/plots.ipynb?token={token}", height=2400)
    visitor.context.route(lambda url: urlparse(url).hostname != "127.0.0.1", lambda route: route.fulfill(body=""))
    try:
        visitor.until(lambda: listens(port))
        visitor.page.goto(visitor.url)
        visitor.sees("Python 3 (ipykernel)")
        expect(visitor.page.locator(".jp-Notebook-ExecutionIndicator[data-status=idle]")).to_be_attached()
        visitor.faults.clear()  # Jupyter logs errors of its own as it starts.
        yield visitor
    finally:
        visitor.close()
        server.terminate()
        server.wait(30)


def test_plots_and_the_dashboard_show_under_their_cells(notebook):
    cells = notebook.page.locator(".jp-CodeCell")

    def run(index):
        cells.nth(index).locator(".cm-content").click()
        notebook.page.keyboard.press("Control+Enter")
        return cells.nth(index)

    expect(run(0).locator(".bk-Figure")).to_have_count(2)
    assert {"Fit (dpi)", "Rule of thumb"} <= set(notebook.page.evaluate(LEGENDS))
    expect(run(1).locator(".gl-container canvas").first).to_be_visible()
    expect(run(2).locator(".bk-Figure")).to_have_count(1)
    dashboard = run(3).frame_locator("iframe")
    dashboard.get_by_role("tab", name="Curve", exact=True).click()
    expect(dashboard.locator(".sentence").filter(has_text="jolt").filter(has_text="bandwidth")).to_be_visible()
    expect(dashboard.locator(".legend").first).to_contain_text("confidence band")
    assert notebook.page.locator("[data-mime-type='application/vnd.jupyter.stderr']").all_inner_texts() == []
    # Panel asks for style sheets around whatever HoloViews shows, and does without them.
    assert [fault for fault in notebook.faults if not re.search(r"left loopback.*/panel/.*\.css", fault)] == []
