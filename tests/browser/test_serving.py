"""The set-ups in docs/serving.md, on real servers."""

import asyncio
import re
import socket
import sys
import time
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest
from bokeh.util.token import get_token_payload
from playwright.sync_api import expect
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

import smoothers as sm
from tests.browser.driver import PATIENCE, ROOT, answers, faults_in, free_port, panel_serve, running, smoothers_serve
from tests.browser.network import nginx
from views.serving.usher import BUILDER

DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def documented_location(port):
    block = re.search(r"```nginx\n(.*?)```", (ROOT / "docs" / "serving.md").read_text(encoding="utf-8"), re.DOTALL)
    return block[1].replace("5006", str(port))


def sign_in(visitor, password):
    visitor.page.get_by_label("Password").fill(password)
    visitor.page.keyboard.press("Enter")


def process_of(visitor):
    """The index of the process that has the tab's session, with which its locker's key begins."""
    return int(visitor.page.evaluate("Object.values(sessionStorage)[0]")[0])


def opens_socket(url, origin, page=None):
    """Whether the server accepts a session's socket from a page that says it came from ``origin``."""
    token = re.search(r'"token":"([^"]+)"', page or DIRECT.open(url).read().decode())[1]

    async def attempt():
        request = HTTPRequest(f"ws{url[4:]}ws", headers={"Origin": origin})
        try:
            (await websocket_connect(request, subprotocols=["bokeh", token])).close()
        except HTTPClientError as error:
            assert error.code == 403
            return False
        return True

    with ThreadPoolExecutor(1) as pool:  # Playwright has this thread's event loop.
        return pool.submit(asyncio.run, attempt()).result()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot share a port between processes, and has no nginx.")
def test_a_class_behind_a_proxy_signs_in_reloads_and_outlasts_a_restart(arrive, tmp_path):
    port, outside = free_port(), free_port()
    url = f"https://127.0.0.1:{outside}/smoothers/"
    password = "pyproject.toml "  # It names a file, and ends in a space.
    options = {"port": port, "env": {"SMOOTHERS_PASSWORD": password}}
    arguments = (smoothers_serve, "--processes", "2", "--origin", url)
    with nginx(tmp_path, outside, documented_location(port)):
        visitor = arrive(url, ignore_https_errors=True)
        with running(*arguments, **options) as server:
            assert f"Visitors can open {url}" in server.log()
            assert not opens_socket(server.url, url, page='"token":"none"')
            visitor.page.goto(f"{url}?v=1&page=density&example=old_faithful&settings=%7B%22selector%22:%22sj%22%7D")
            sign_in(visitor, "guess")
            visitor.sees("That is not the password")
            sign_in(visitor, password)
            visitor.sees("_min")
            assert "(sj)" in visitor.chosen("Bandwidth selector") and visitor.page.url.startswith(url)

            visitor.upload(sm.example_path("nile"))
            visitor.sees("100 rows")
            visitor.go_to("Density")
            visitor.choose("Bandwidth selector", "(silverman)")
            visitor.until(lambda: "silverman" in visitor.page.url and "table=" in visitor.page.url)
            drawn = visitor.until(lambda: visitor.source("density-fit-0"))
            assert faults_in(server.log()) == []
        deadline = time.monotonic() + PATIENCE
        while answers(server.url):
            assert time.monotonic() < deadline, "The workers outlived the server."
            time.sleep(0.2)
        visitor.sees("The connection to the server is lost")

        with running(*arguments, **options) as server:
            expect(visitor.page.locator("#connection")).to_have_count(0)
            visitor.until(lambda: visitor.source("density-fit-0") == drawn)
            assert "nile.csv" in visitor.chosen("Data")

            # Each of two processes deals its pages out in turn, so three reloads at the most reach the other one.
            holders = {process_of(visitor)}
            for _ in range(3):
                if len(holders) == 1:
                    visitor.page.reload()
                    visitor.until(lambda: visitor.source("density-fit-0") == drawn)
                    holders.add(process_of(visitor))
                    token = re.search(r'"token":"([^"]+)"', visitor.page.content())[1]
                    assert get_token_payload(token)[BUILDER] == process_of(visitor)
            assert holders == {0, 1}
            expect(visitor.page.locator(".formula svg").first).to_be_attached()  # MathJax came late, through the proxy.
            assert faults_in(server.log()) == []
            visitor.close()
    visitor.forgive("502")
    visitor.forgive("ERR_INCOMPLETE_CHUNKED_ENCODING")  # A worker may end while it is sending the page.


def test_panel_serve_shows_nothing_while_a_password_is_set(arrive):
    with running(panel_serve, env={"SMOOTHERS_PASSWORD": "open sesame"}) as server:
        visitor = arrive(server.url)
        visitor.page.goto(server.url)
        visitor.sees("Start the server with 'smoothers serve'")
        expect(visitor.page.get_by_role("tab")).to_have_count(0)
        assert "smoothers serve" in server.log()
        visitor.close()


def has_ipv6():
    try:
        return socket.create_server(("::1", 0), family=socket.AF_INET6).close() is None
    except OSError:
        return False


@pytest.mark.parametrize(("address", "host"), [("127.0.0.1", "127.0.0.1"), ("::1", "[::1]")])
def test_the_printed_address_and_each_form_of_origin_work(address, host):
    if address == "::1" and not has_ipv6():
        pytest.skip("This machine has no IPv6 loopback.")
    origins = ["https://a.example", "b.example:443", "C.example:8000", "http://d.example:8080/class/"]
    flags = ["--address", address, "--prefix", "stats", *(f"--origin={origin}" for origin in origins)]
    with running(smoothers_serve, *flags, root=f"http://{host}:{{port}}/stats/") as server:
        assert f"Smoothers is at {server.url}\n" in server.log()
        page = DIRECT.open(server.url).read().decode()
        own = f"http://{host}:{server.port}"
        for origin in (own, "https://a.example", "https://b.example", "http://c.example:8000", "http://d.example:8080"):
            assert opens_socket(server.url, origin, page), origin
        for origin in ("https://e.example", "http://c.example:8001"):
            assert not opens_socket(server.url, origin, page), origin


def test_explore_serves_a_frame_at_a_secret_address_and_formulas_follow(arrive):
    frame = sm.load_example("nile").set_index("year").rename(columns={"flow_1e8_m3": 7})
    dashboard = sm.explore(frame, name="river", show=False, block=False)
    try:
        frame.iloc[:] = 0
        visitor, held = arrive(dashboard.url), []
        visitor.page.route("**/bokeh-mathjax*", lambda route: held.append(route))
        visitor.page.goto(f"{dashboard.url}?page=curve", wait_until="commit")
        visitor.sees("7 falls")
        visitor.sees("displaystyle")  # The plot and the steps have come without MathJax, which then catches up.
        visitor.until(lambda: held)[0].continue_()
        expect(visitor.page.locator(".formula svg").first).to_be_attached()
        assert visitor.chosen("Data") == "Your data: river"
        with pytest.raises(urllib.error.HTTPError, match="404"):
            DIRECT.open(dashboard.url.rsplit("/", 2)[0])
        visitor.close()
    finally:
        dashboard.stop()
    assert not answers(dashboard.url)


def test_a_session_that_another_process_began_stays_on_the_server(visitor):
    """A new id in the page's token makes the server build the session as the socket opens, like a second process."""
    visitor.page.add_init_script("""
        window.WebSocket = class extends WebSocket {
            constructor(url, [name, token]) {
                const fields = JSON.parse(atob(token.replaceAll("-", "+").replaceAll("_", "/")))
                const renamed = btoa(JSON.stringify({...fields, session_id: "unknown"}))
                super(url, [name, renamed.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")])
            }
        }
    """)
    visitor.open().until(lambda: "settings=" in visitor.page.url)
    assert visitor.faults == []
