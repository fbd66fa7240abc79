"""The docs' examples run, and their links lead somewhere."""

import importlib
import inspect
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from views.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)], ids=lambda p: p.stem)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "assets", tmp_path / "assets")  # On Windows a symlink needs special rights.
    monkeypatch.chdir(tmp_path)


@pages_with("python")
def test_the_python_runs(page, folder):
    """In a process of its own, since an example may register a selector."""
    done = subprocess.run([sys.executable, "-c", "\n".join(blocks(page, "python"))], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pages_with("sh")
def test_the_commands_run(page, folder, capsys):
    """Commands that install, serve or take minutes are in ``console`` blocks."""
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert (program, main(arguments)) == ("smoothers", 0), capsys.readouterr().err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings]


@pytest.mark.parametrize(
    "name", sorted(set(re.findall(r"^::: (\S+)", "".join(p.read_text(encoding="utf-8") for p in PAGES), re.MULTILINE)))
)
def test_every_public_name_has_words_for_the_reference(name):
    module = importlib.import_module(name)
    own = [key for key, value in vars(module).items() if getattr(value, "__module__", "") == name and key[0] != "_"]
    public = [getattr(module, key) for key in getattr(module, "__all__", own)]
    # A dataclass with no docstring is given its signature as one.
    bare = [
        each.__name__
        for each in public
        if (inspect.isfunction(each) or inspect.isclass(each))
        and (not each.__doc__ or each.__doc__.startswith(f"{each.__name__}("))
    ]
    assert public and not bare
