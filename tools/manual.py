"""What MkDocs needs to build the manual from pages that are written to be read in the repository."""

import re
from pathlib import Path
from typing import Any

import griffe
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parents[1]
# Files outside docs/, by their places in the site.
OUTSIDE = {
    "index.md": "README.md",
    "credits.md": "assets/data/SOURCES.md",
    "LICENSE.txt": "LICENSE",
    "CITATION.cff": "CITATION.cff",
    "logo.svg": "assets/logo.svg",
}
_EXAMPLE = re.compile(r"^>>> .*(?:\n.+)*", re.MULTILINE)


def on_files(files: Files, config: Any) -> Files:
    for place, source in OUTSIDE.items():
        files.append(File.generated(config, place, abs_src_path=str(ROOT / source)))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """Links into and out of docs/ lead to the same pages in the site."""
    if page.file.src_uri == "index.md":
        markdown = markdown.replace("](docs/", "](")
    for place, source in OUTSIDE.items():
        markdown = markdown.replace(f"]({source}", f"]({place}").replace(f"../{source}", place)
    return markdown


class FencedExamples(griffe.Extension):
    """A docstring's example would otherwise be read as a quotation, since its lines begin with ``>``."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring is not None:
            obj.docstring.value = _EXAMPLE.sub(r"```pycon\n\g<0>\n```", obj.docstring.value)
