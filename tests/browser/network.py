"""What may stand between a visitor and the server, all on loopback: a line that fails, and a real nginx."""

import contextlib
import shutil
import socket
import subprocess
import threading
import time

from tests.browser.driver import PATIENCE

_NGINX = """
daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}}
http {{
    access_log off;
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
    server {{
        listen 127.0.0.1:{port} ssl;
        ssl_certificate cert.pem; ssl_certificate_key key.pem;
        location / {{ return 404; }}
        {location}
    }}
}}
"""


class Line:
    """Passes connections from its own ``port`` to ``target``. ``sent`` counts the bytes towards the server."""

    def __init__(self):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port, self.target, self.sent = self._listener.getsockname()[1], None, 0
        self._ends, self._silent, self._down = [], set(), False
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self, *, silently=False):
        """Break every connection, and refuse new ones. ``silently``, the old ones stay open and swallow all."""
        self._down = True
        for end in self._ends:
            if silently:
                self._silent.add(end)
            else:
                _shut(end)

    def mend(self):
        self._down = False

    def close(self):
        self.cut()
        _shut(self._listener)
        self._listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while near := self._listener.accept()[0]:
                if self._down:
                    near.close()
                    continue
                far = socket.create_connection(("127.0.0.1", self.target))
                self._ends += [near, far]
                for ends in ((near, far, True), (far, near, False)):
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, sink, counted):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                self.sent += counted * len(data)
                if source not in self._silent:
                    sink.sendall(data)
        _shut(sink)


def _shut(end):
    with contextlib.suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)


@contextlib.contextmanager
def nginx(folder, port, location):
    """HTTPS on this port, with a certificate of its own making, and this ``location`` block."""
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    assert program, "These tests need nginx. 'make nginx' installs it on Debian."
    make = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1 -keyout key.pem -out cert.pem"
    subprocess.run(make.split(), cwd=folder, check=True, capture_output=True)
    (folder / "nginx.conf").write_text(_NGINX.format(port=port, location=location))
    process = subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"])
    try:
        deadline = time.monotonic() + PATIENCE
        while not (folder / "nginx.pid").exists():
            assert process.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
        yield
    finally:
        process.terminate()
        process.wait(30)
