import re

from support.data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def links(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    return {(page.parent / target).resolve() for target in targets}


def test_links_lead_somewhere():
    assert not [(page.name, link) for page in PAGES for link in links(page) if not link.exists()]


def test_the_readme_lists_every_page():
    assert set(PAGES[1:]) <= links(PAGES[0])
