"""Draw the docs' pictures again: ``make gallery``. The code of the figures is that in docs/gallery.md."""

import contextlib
import re
import tempfile
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parents[1] / "docs"
WIDTH = 900  # Pixels: as wide as a page of the manual.
COLOURS = 128  # A palette this small makes a file a quarter of the size, and still draws smooth edges.


def shrink(picture: Image.Image, name: str, width: int = WIDTH) -> None:
    """Store a picture among the docs' images."""
    small = picture.convert("RGB").resize((width, round(picture.height * width / picture.width)), Image.LANCZOS)
    small.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1).save(DOCS / "images" / name, optimize=True)


def draw_figures() -> None:
    page = (DOCS / "gallery.md").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        exec("\n".join(re.findall(r"^```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL)), {})
        for file in Path().glob("*.png"):
            with Image.open(file) as picture:
                shrink(picture, file.name)


if __name__ == "__main__":
    draw_figures()
