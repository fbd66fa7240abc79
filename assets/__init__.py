"""Files that ship with the package: example data with its credits, lessons, styles and the logo."""

from pathlib import Path

ROOT = Path(__file__).parent
