"""The dashboard, for ``panel serve app.py``."""

from views.serving import password
from views.shell import create_app

(password.refusal() if password.given() else create_app()).servable()
