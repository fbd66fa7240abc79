"""The class set-up from the docs: a password, and several processes."""

import time

from playwright.sync_api import expect

from tests.browser.driver import PATIENCE, answers, faults_in, running, smoothers_serve


def test_a_password_guards_every_process(arrive):
    with running(smoothers_serve, "--processes", "2", env={"SMOOTHERS_PASSWORD": "open sesame"}) as server:
        for typed in ("guess", "open sesame"):
            visitor = arrive(server.url)
            visitor.page.goto(f"{server.url}?page=density")
            visitor.page.get_by_label("Password").fill(typed)
            visitor.page.keyboard.press("Enter")
            if typed == "guess":
                visitor.sees("That is not the password")
                expect(visitor.page.locator(".sentence")).to_have_count(0)
            else:
                visitor.sees("density of days_between")
            visitor.close()
        assert faults_in(server.log()) == []
    deadline = time.monotonic() + PATIENCE
    while answers(server.url):
        assert time.monotonic() < deadline, "The workers outlived the server."
        time.sleep(0.2)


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
    visitor.open().sees("The direct plug-in is used")
    assert visitor.faults == []
