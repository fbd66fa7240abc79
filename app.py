"""The dashboard, for ``panel serve app.py``."""

from views.shell import create_app

create_app().servable()
