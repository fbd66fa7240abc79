"""``python -m views.cli``."""

import sys

from . import main

sys.exit(main())
