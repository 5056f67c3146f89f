"""`electriplan report`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence

from ..api.report import write_report
from ..api.terminal import Terminal
from ..core.errors import ElectriplanError
from ..core.text.language import LANGUAGES
from .options import FAILED


def main(words: Sequence[str]) -> int:
    given, terminal = _parser().parse_args(words), Terminal(sys.stderr)
    try:
        write_report(vars(given), terminal)
    except ElectriplanError as error:
        terminal.say(f"Error: {error}")
        return FAILED
    terminal.say(f"The result is in '{given.output}'.")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "electriplan report",
        usage="%(prog)s plan output [options]",
        description="Write the report or the workbook of a plan file, without planning again.",
    )
    add = parser.add_argument
    add("plan", help="a plan file (.gpkg)")
    add("output", help="a report (.html) or a workbook (.xlsx)")
    add("--cluster", type=int, metavar="ID", help="one page on this network alone")
    add("--project-name", metavar="TEXT", help="the title (default: the plan's own)")
    add("--language", choices=LANGUAGES, help="default: the locale's, or else English")
    add("--tariff", type=float, metavar="AMOUNT", help="the price of a kWh in the cash flow")
    add("--connection-fee", type=float, metavar="AMOUNT", help="what each new customer pays")
    add("--grant", type=float, metavar="PCT", help="the share of the investment that is a grant")
    return parser
