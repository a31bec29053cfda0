"""The README and the docs: their links, the paths that they name, and the README's script."""

import re
import shlex
from pathlib import Path

import pytest
from django.utils import timezone

from quotepart.billing import api
from tests.support import export, run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

CODE_BLOCK = re.compile(r"^ *```\w*\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!\w+:)([^)\s]+)\)")
PATH = re.compile(r"`((?:quotepart|tests|tools|scripts|samples)/[^`\s]*)`")


def read(page):
    return page.read_text(encoding="utf-8")


def read_prose(page):
    return CODE_BLOCK.sub("", read(page))


def list_anchors(page):
    """Return the anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.+)$", read_prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in list_anchors(target))


def test_every_link_and_anchor_resolves():
    links = [(page, link) for page in PAGES for link in LINK.findall(read_prose(page))]
    assert links
    assert [(page.name, link) for page, link in links if not resolves(page, link)] == []


def test_every_path_exists():
    paths = [(page.name, path) for page in PAGES for path in PATH.findall(read_prose(page))]
    assert paths
    assert [(name, path) for name, path in paths if not any(ROOT.glob(path))] == []


def test_every_name_of_the_api_is_documented():
    reference = read(ROOT / "docs" / "adding-a-tariff.md").partition("\n## The API\n")[2]
    documented = re.findall(r"^\| `(\w+)` \|", reference, re.MULTILINE)
    assert set(api.__all__) - set(documented) == set()


@pytest.mark.django_db
def test_the_readme_script_runs_as_written(monkeypatch, mailoutbox):
    monkeypatch.chdir(ROOT)
    blocks = CODE_BLOCK.findall(read(ROOT / "README.md"))
    [script] = [block for block in blocks if "import_files" in block]
    script = script.replace("$(date +%Y)", str(timezone.localdate().year))
    # The tests already have a temporary data folder.
    first, *lines = script.splitlines()
    assert first == "export QUOTEPART_HOME=$(mktemp -d)"

    printed = {}
    for line in lines:
        program, *arguments = shlex.split(line, comments=True)
        assert program == "quotepart"
        printed[" ".join(arguments[:2])] = run(*arguments).out

    documents = export("documents")
    assert sorted((row["party"], row["total"]) for row in documents) == [
        ("ATELIER", "-300.00"),
        ("ATELIER", "4800.00"),
        ("FERME", "-5100.00"),
        ("SERRES", "600.00"),
    ]
    assert all(row["number"] in printed["export fec"] for row in documents)
    assert len(mailoutbox) == len(documents)
