"""`electriplan cashflow`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from ..api.cashflow import CashFlowResult, appraised
from ..api.terminal import Terminal
from ..core.choices import TERM_SETTINGS
from ..core.errors import ElectriplanError
from ..core.progress import Progress
from ..core.scenario.model import Scenario
from .options import FAILED, add_shared_flags


def main(words: Sequence[str]) -> int:
    given, terminal = _parser().parse_args(words), Terminal(sys.stderr)
    output, progress = given.output, Progress(info=terminal.say, warn=terminal.progress.warn)
    try:
        result = CashFlowResult(appraised(vars(given), progress), terminal.warnings)
        if output is not None:
            is_file = output.suffix[1:].isalpha() and not output.is_dir()
            (result.to_file if is_file else result.to_folder)(output, given.language)
            terminal.say(f"The results are in '{output}'.")
    except ElectriplanError as error:
        terminal.say(f"Error: {error}")
        return FAILED
    print(result.summary())
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "electriplan cashflow",
        usage="%(prog)s plan [output] [options]",
        description="Work out the cash flows, returns and subsidy of a plan file. Amounts are in "
        "its currency. What is not given is the scenario's, or else the plan's own.",
    )
    parser.add_argument("plan", help="a plan file (.gpkg)")
    parser.add_argument(
        "output",
        nargs="?",
        type=Path,
        help="a report (.html), a workbook (.xlsx), or a folder for both and CSV tables",
    )
    declared = {one.key: one.declaration for one in Scenario().settings()}
    for name, key in TERM_SETTINGS.items():
        rules = declared[key]
        text = rules.description.partition(";")[0].lower()
        takes = "AMOUNT" if rules.is_money else "PCT"
        parser.add_argument(
            f"--{name.lower().replace('_', '-')}", type=float, metavar=takes, help=text
        )
    add_shared_flags(
        parser, "a scenario whose tariff and funding replace the plan's", "tariff.ramp_years=5"
    )
    return parser
