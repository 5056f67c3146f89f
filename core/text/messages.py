"""A run's English messages, put into the document's language after the fact.

The gettext files hold each message as a pattern, with {0}, {1} and so on for what varies. So the
log stays in English, where it can be searched for, and no stage needs to know of languages.
"""

from __future__ import annotations

import re
from functools import cache

from .language import catalogue, language, noted, with_marks

_FIELD = re.compile(r"\{(\d+)\}")
_AMOUNT = re.compile(r"([-+]?\d[\d,]*(?:\.\d+)?)((?: [A-Za-z]\S*)?)")
_FRAGMENTS = (
    *(noted("layer '{0}'"), noted("file '{0}'"), noted("raster '{0}'"), noted("table '{0}'")),
    *(noted("plan file '{0}'"), noted("{0} and more"), noted("{0} times above")),
    *(noted("{0} times below"), noted("{0} consumers"), noted("{0} clusters")),
)
"""What messages are often filled with."""


def translated_message(message: str) -> str:
    """As it is where no pattern fits. What fills a pattern is translated in its turn."""
    texts = catalogue(language())
    if not texts or not message:
        return message
    if amount := _AMOUNT.fullmatch(message):
        return with_marks(amount[1]) + amount[2]
    starts = dict.fromkeys((message, message[0].lower() + message[1:]))
    for start in starts:
        if found := texts.get(start) or _by_pattern(start):
            return found if start == message else found[0].upper() + found[1:]
    return message


def _by_pattern(message: str) -> str:
    for pattern, translation in _patterns(language()):
        if found := pattern.fullmatch(message):
            # What stands in quotes is a name of the user's.
            fields = [
                one if message[: found.start(at)].endswith("'") else translated_message(one)
                for at, one in enumerate(found.groups(), 1)
            ]
            return translation.format(*fields)
    return ""


@cache
def _patterns(code: str) -> list[tuple[re.Pattern[str], str]]:
    """Those with the most words first, so that the closest fit wins."""
    texts = catalogue(code)
    words = {text: _FIELD.split(text)[::2] for text in texts if "{0}" in text}
    return [
        (re.compile("(.*?)".join(map(re.escape, words[text])), re.DOTALL), texts[text])
        for text in sorted(words, key=lambda text: -len("".join(words[text])))
    ]
