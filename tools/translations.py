"""Bring the gettext files up to date with the texts in the code, keeping their translations."""

from __future__ import annotations

import ast
import dataclasses
import json
import re
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import Any, get_args

from jinja2 import Environment, nodes
from qgis.core import QgsApplication

from electriplan.algorithms import comparescenarios
from electriplan.core.choices import VARIANTS
from electriplan.core.lv.estimator.metrics import LABELS
from electriplan.core.plan.accounts import UNSERVED_TITLE
from electriplan.core.progress import Stage
from electriplan.core.report.palette import MODE_TITLES
from electriplan.core.report.vocabulary import BILL_WORDS, EDIT_WORDS
from electriplan.core.resources import RESOURCES
from electriplan.core.scenario.keys import by_section
from electriplan.core.scenario.model import Scenario
from electriplan.core.supply.systems import CAPEX, OPEX
from electriplan.core.text.language import TRANSLATIONS, catalogue

from .package import shipped_files
from .reference import algorithms

LANGUAGES = ("es", "fr")
# The place of the text among each call's arguments.
_TEXT_AT = {"tr": 0, "noted": 0, "Column": 1, "Column.of_ids": 1}
# The functions whose sentences a report shows, as it does warnings: see core/text/messages.py.
_MESSAGES_IN = {("villages.py", "summary"), ("schedule.py", "shortfalls")}
_HEADER = r"""# Machine translation, which no native speaker has reviewed. Corrections are welcome.
msgid ""
msgstr ""
"Language: {}\n"
"Content-Type: text/plain; charset=UTF-8\n"
"""


@cache
def english_texts() -> list[str]:
    found = [*_in_algorithms(), *_in_scenario(), *_in_code(), *_in_templates(), *_in_tables()]
    found += [stage.value for stage in Stage]
    return [text for text in dict.fromkeys(found) if text]


def _in_algorithms() -> Iterator[str]:
    for algorithm in algorithms():
        yield from (algorithm.GROUP.title, algorithm.TITLE, algorithm.HELP)
        for definition in (*algorithm.parameterDefinitions(), *algorithm.outputDefinitions()):
            yield definition.description()
            yield getattr(definition, "help", str)()
            yield from getattr(definition, "options", list)()


def _in_scenario() -> Iterator[str]:
    yield from (title for title, _ in by_section(Scenario()))
    for setting in Scenario().settings():
        yield from (setting.declaration.description, setting.declaration.source)
        rows: list[Any] = [
            kind for kind in get_args(setting.kind) if dataclasses.is_dataclass(kind)
        ]
        for row in rows:
            yield from (one.metadata["declaration"].description for one in dataclasses.fields(row))


def _in_tables() -> Iterator[str]:
    """What reports show of the stages' own tables of titles."""
    for titles in (MODE_TITLES, CAPEX, OPEX, LABELS):
        yield from titles.values()
    yield from (one.title for one in VARIANTS.values())
    yield from (name for _, name, _ in comparescenarios._SWEPT.values())
    yield from (*BILL_WORDS, *EDIT_WORDS, UNSERVED_TITLE, *Scenario().demand.class_names)


def _in_code() -> Iterator[str]:
    for path in (path for path in shipped_files() if path.suffix == ".py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.FunctionDef) and (path.name, node.name) in _MESSAGES_IN:
                yield from _patterns(*node.body[bool(ast.get_docstring(node)) :])
            elif isinstance(node, ast.FunctionDef) and (listings := _calls(node, "warn_of")):
                # Each says in a phrase, perhaps kept in a variable, what is amiss with features.
                phrases = (one.value for one in ast.walk(node) if isinstance(one, ast.Assign))
                yield from _patterns(*listings, *phrases)
            elif not isinstance(node, ast.Call):
                continue
            elif isinstance(node.func, ast.Attribute) and node.func.attr == "warn":
                yield from _patterns(*node.args[:1])
            elif (name := ast.unparse(node.func)) in _TEXT_AT:
                texts = node.args[_TEXT_AT[name] :][:1]
                yield from (text.value for text in texts if isinstance(text, ast.Constant))


def _calls(tree: ast.AST, name: str) -> list[ast.Call]:
    calls = (one for one in ast.walk(tree) if isinstance(one, ast.Call))
    return [one for one in calls if isinstance(one.func, ast.Name) and one.func.id == name]


def _patterns(*trees: ast.AST) -> Iterator[str]:
    """The phrases within, with {0}, {1} and so on for an f-string's fields."""
    for node in trees:
        if isinstance(node, ast.JoinedStr):
            fields = (f"{{{at}}}" for at in count())
            parts = [
                one.value if isinstance(one, ast.Constant) else next(fields) for one in node.values
            ]
            if re.search(r"[a-z]{2,} [a-z]{2,}| [a-z]{5,} |\(ids ", "".join(parts)):
                yield "".join(parts)
            yield from _patterns(
                *(one.value for one in node.values if isinstance(one, ast.FormattedValue))
            )
        elif isinstance(node, ast.Constant):
            if isinstance(node.value, str) and re.search("[a-z]{2,} [a-z]{2,}", node.value):
                yield node.value
        else:
            yield from _patterns(*ast.iter_child_nodes(node))


def _in_templates() -> Iterator[str]:
    for path in sorted((RESOURCES / "templates").iterdir()):
        page = Environment(autoescape=True).parse(path.read_text(encoding="utf-8"))
        for call in page.find_all(nodes.Call):
            if isinstance(call.node, nodes.Name) and call.node.name == "tr":
                yield from (one.value for one in call.args[:1] if isinstance(one, nodes.Const))


def write_catalogue(language: str, translations: dict[str, str]) -> None:
    def quoted(text: str) -> str:
        return json.dumps(text, ensure_ascii=False)

    entries = (
        f"\nmsgid {quoted(text)}\nmsgstr {quoted(translations.get(text, ''))}\n"
        for text in english_texts()
    )
    text = _HEADER.format(language) + "".join(entries)
    (TRANSLATIONS / f"{language}.po").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    application = QgsApplication([], False)
    for code in LANGUAGES:
        write_catalogue(code, catalogue(code))
        print(f"{code}: {len(set(english_texts()) - set(catalogue(code)))} texts to translate")
