"""The words that a reader sees for the codes in a table, in the document's language."""

from __future__ import annotations

from typing import Callable

from ..text.language import noted, tr
from ..text.messages import translated_message
from .palette import MODE_TITLES

MACHINE_TRANSLATED = noted(
    "This is a machine translation from English, which no native speaker has reviewed."
)
_OPTION_WORDS = {
    "densify": noted("Existing transformer"),
    "existing": noted("Has power"),
    "unserved": noted("Unserved"),
    "solar_kit": noted("Solar kit"),
    "pv": noted("PV"),
    "battery": noted("battery"),
    "diesel": noted("diesel"),
    "wind": noted("wind"),
    "hydro": noted("hydro"),
    "mixed": noted("mixed"),
    **MODE_TITLES,
}
_ITEMS = {
    "line": noted("LV cable"),
    "drop": noted("Service drops"),
    "pole": noted("LV poles"),
    "stay": noted("Stays"),
    "earth": noted("Earths"),
    "fuse": noted("Fuses"),
    "transformer": noted("Transformers"),
    "mounting": noted("Transformer mounting"),
    "upgrade": noted("Replacing a transformer"),
    "meter": noted("Meters"),
    "pv": noted("PV"),
    "wind": noted("Wind turbines"),
    "hydro": noted("Hydro plant and its line"),
    "battery": noted("Battery"),
    "genset": noted("Genset"),
    "inverter": noted("Inverter"),
    "kit": noted("Solar kits"),
    "site": noted("Power house and controls"),
    "development": noted("Development and logistics"),
    "capacity": noted("Grid generating capacity"),
    "terminal": noted("Link transformer and switchgear"),
    "mv_pole": noted("MV poles"),
    "mv_wire": noted("MV wire"),
    "substation": noted("Substation works"),
}
BILL_WORDS = (
    *("Pole in line", "Pole at a bend", "Pole at an end", "Pole at a plant"),
    *("Pole at a transformer", "Stay", "Earth", "Meter and connection", "MV pole"),
    *("single-phase", "stand-alone", "between mini-grids", "as an upgrade", "each", "site"),
)
"""What a bill's types and units are made of, beside its items and the catalogues' names."""
EDIT_WORDS = (
    *(
        f"{who} {done}"
        for who in ("{0} consumers", "consumers {0}", "consumer {0}")
        for done in (
            *("added", "deleted", "moved", "given another class", "given another demand"),
            *("put in cluster {1}", "made stand-alone"),
        )
    ),
    *(
        f"cluster {{0}} {done}"
        for done in ("split off", "is no more", "is new", "forced to {1}", "no longer forced")
    ),
    *("site of cluster {0} moved", "site of cluster {0} chosen afresh"),
    *("its cheapest supply changed", "All others, under the new scenario"),
    "All others, through the MV lines, plants and water that they share",
)
"""The patterns of what re-costing says of an edit."""


def mode_words(mode: str) -> str:
    return tr(MODE_TITLES.get(mode, mode))


def option_words(name: str) -> str:
    """Such as "Mini-grid, PV-diesel" for minigrid_pv_diesel. A title stays as it is."""
    plain = name.removesuffix("_linked")
    words = [plain] if plain in _OPTION_WORDS else plain.split("_")
    first, *rest = (tr(_OPTION_WORDS.get(word, word)) for word in words)
    return ", ".join(filter(None, [first, "-".join(rest), tr("linked") * (plain != name)]))


def item_words(item: str) -> str:
    return tr(_ITEMS.get(item, item))


def _each(words: Callable[[str], str]) -> Callable[[str], str]:
    return lambda text: ", ".join(map(words, text.split(", ")))


CODED_FIELDS: dict[str, Callable[[str], str]] = {
    "mode": mode_words,
    "item": item_words,
    "class": tr,
    "edit": lambda text: "; ".join(map(translated_message, text.split("; "))),
    **dict.fromkeys(("option", "before", "after"), _each(option_words)),
    **dict.fromkeys(("name", "unit"), _each(tr)),
}
"""The fields whose values are codes or English words, each with what puts them into words."""
