"""One password for all visitors.

Every redirect is relative and carries the link's query, so a link survives signing in, under any path prefix.
"""

import asyncio
import hashlib
import hmac
import logging
import os
from typing import Any

import panel as pn
from bokeh.server.auth_provider import AuthProvider
from tornado.template import Template
from tornado.web import RequestHandler

from smoothers import ASSETS

VARIABLE = "SMOOTHERS_PASSWORD"  # In the environment, where other users' ``ps`` cannot see it.
_COOKIE = "smoothers"
_DAYS = 1
_PENALTY = 0.5  # Seconds that a wrong guess waits.
_FORM = Template((ASSETS / "login.html").read_text(encoding="utf-8"))


def given() -> str:
    return os.environ.get(VARIABLE, "")


def refusal() -> pn.pane.Str:
    """All that ``panel serve`` shows while a password is set, since a script cannot guard its server."""
    words = f"{VARIABLE} is set, and 'panel serve' cannot ask for it. Start the server with 'smoothers serve'."
    logging.getLogger("smoothers").error(words)
    return pn.pane.Str(words)


def server_settings(password: str) -> dict[str, Any]:
    """Keywords of Bokeh's application that put every page and socket behind this password."""
    # Made from the password, so that a restart signs nobody out, and a new password signs everybody out.
    secret = hashlib.pbkdf2_hmac("sha256", _as_bytes(password), b"smoothers sign-in", 200_000)
    return {"auth_provider": _Guard(password), "cookie_secret": secret}


def _as_bytes(password: str) -> bytes:
    """Spaces at the ends do not count: nobody can see them, and Windows' ``set`` and phones both add them."""
    return password.strip().encode("utf-8", "surrogateescape")


def _with_query(path: str, handler: RequestHandler) -> str:
    return f"{path}?{handler.request.query}"  # Given no "?", Tornado would add a ``next`` of its own.


class _Guard(AuthProvider):
    def __init__(self, password: str) -> None:
        self._password = password
        super().__init__()

    @property
    def get_user(self) -> Any:
        return lambda handler: "visitor" if handler.get_signed_cookie(_COOKIE, max_age_days=_DAYS) else None

    @property
    def get_login_url(self) -> Any:
        return lambda handler: _with_query("/login", handler)  # Panel puts a dot before it.

    @property
    def endpoints(self) -> list[tuple[Any, ...]]:
        return [("/login", _SignIn, {"password": self._password}), ("/logout", _SignOut)]


class _SignIn(RequestHandler):
    def initialize(self, password: str) -> None:
        self._password = password

    def get(self) -> None:
        self.write(_FORM.generate(wrong=False))

    async def post(self) -> None:
        if not hmac.compare_digest(_as_bytes(self.get_body_argument("password", "")), _as_bytes(self._password)):
            await asyncio.sleep(_PENALTY)
            self.write(_FORM.generate(wrong=True))
            return
        # With no path, the cookie belongs to the folder that the browser sees, whatever a proxy has cut off.
        self.set_signed_cookie(
            _COOKIE, "visitor", _DAYS, path="", httponly=True, samesite="Lax", secure=self.request.protocol == "https"
        )
        self.redirect(_with_query("./", self).removesuffix("?"), status=303)


class _SignOut(RequestHandler):
    def get(self) -> None:
        self.clear_cookie(_COOKIE, path="")
        self.redirect("./login")
