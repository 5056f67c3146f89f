"""All pages of one network, with their titles and numbers."""

from __future__ import annotations

from ...choices import PAPERS_MM
from ...progress import Progress
from ..contents import Contents
from ..features import one_line
from ..model import NamedNetwork
from .maps import map_pages
from .page import BLACK, GREY, MARGIN_MM, Page, Text
from .schedules import bill_pages, schedule_pages


def network_pages(
    network: NamedNetwork, contents: Contents, paper: str, progress: Progress
) -> list[Page]:
    """The maps, the pole schedule and the bill, on one of the `PAPERS_MM`."""
    paper_mm = PAPERS_MM[paper]
    pages = [
        *map_pages(network, contents, paper_mm, progress),
        *schedule_pages(network, paper_mm),
        *bill_pages(network, contents.scenario.finance.currency, paper_mm),
    ]
    half = paper_mm[0] / 2 - MARGIN_MM
    for number, page in enumerate(pages, 1):
        title = f"Network {network.name}: {page.title}"
        note = f"{one_line(contents.title)[:50]}, page {number} of {len(pages)}. Print on {paper}."
        page.items.append(Text(title, MARGIN_MM, MARGIN_MM + 3, 5.0, half, BLACK, True))
        page.items.append(Text(note, MARGIN_MM + half, MARGIN_MM + 5, 2.8, half, GREY, False, True))
    return pages
