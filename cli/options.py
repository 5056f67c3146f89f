"""The flags and exit codes that the commands share."""

from __future__ import annotations

import argparse
import json
from typing import Any

from ..core.text.language import LANGUAGES

FAILED, INTERRUPTED = 1, 130


def add_shared_flags(parser: argparse.ArgumentParser, scenario_help: str, example: str) -> None:
    parser.add_argument("--scenario", metavar="JSON", help=scenario_help)
    parser.add_argument(
        "--set",
        dest="settings",
        type=_setting,
        action="append",
        metavar="KEY=VALUE",
        help=f"a further setting, such as {example}; may be repeated",
    )
    parser.add_argument("--language", choices=LANGUAGES, help="of reports (default: the locale's)")


def _setting(text: str) -> tuple[str, Any]:
    """The value is JSON, or else plain text."""
    key, sign, value = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"'{text}' is not KEY=VALUE")
    try:
        return key.strip(), json.loads(value)
    except ValueError:
        return key.strip(), value
