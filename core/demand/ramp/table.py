"""Appliance tables in RAMP's format."""

from __future__ import annotations

from dataclasses import dataclass

from ...errors import InputError
from ...scenario.demand import class_key
from ...text.delimited import Row, TextTable
from ...text.numbers import parse_number
from ..sheet import Source, as_table, title_key
from ..stamps import MINUTES_A_DAY
from .model import Appliance, DutyCycle, UserType, Window

_NEEDED = ("user_name", "num_users", "power", "func_time", "window_1_start", "window_1_end")
_MOST_W, _MOST_COUNT = 1e9, 10_000_000
_YES, _NO = ("yes", "y", "true", "1"), ("no", "n", "false", "0", "")


def read_appliances(source: Source) -> list[UserType]:
    """The user types by name. The order of rows and of columns does not matter."""
    table = as_table(source)
    first, columns = _header(table)
    groups: dict[str, list[_Cells]] = {}
    for row in table.rows[first + 1 :]:
        cells = _Cells(table, columns, row)
        is_note = len(row.cells) == 1 and table.number(row.cells[0]) is None
        if is_note or row.cells == table.rows[first].cells:
            continue
        if not class_key(cells.text("user_name")):
            raise cells.refuse("user_name", "give every appliance its user's name")
        groups.setdefault(class_key(cells.text("user_name")), []).append(cells)
    if not groups:
        raise InputError(f"File '{table.name}' has no appliances under its titles.")
    return [_user_type(groups[key]) for key in sorted(groups)]


def _header(table: TextTable) -> tuple[int, dict[str, int]]:
    for at, row in enumerate(table.rows):
        keys = [title_key(cell) for cell in row.cells]
        lacking = [title for title in _NEEDED if title_key(title) not in keys]
        if not lacking:
            twice = [cell for cell, key in zip(row.cells, keys) if key and keys.count(key) > 1]
            if twice:
                raise InputError(f"File '{table.name}' has two columns '{twice[0]}'; keep one.")
            return at, {key: column for column, key in enumerate(keys)}
        if len(lacking) < len(_NEEDED) - 1:
            raise InputError(f"File '{table.name}' lacks RAMP's column {', '.join(lacking)}.")
    raise InputError(
        f"File '{table.name}' is no appliance table of RAMP's; it needs the columns "
        f"{', '.join(_NEEDED)}."
    )


@dataclass(frozen=True)
class _Cells:
    """One row, read by its columns' titles."""

    table: TextTable
    columns: dict[str, int]
    row: Row

    def text(self, title: str) -> str:
        at = self.columns.get(title_key(title), len(self.row.cells))
        return self.row.cells[at] if at < len(self.row.cells) else ""

    def refuse(self, title: str, cure: str) -> InputError:
        return InputError(
            f"Column '{title}' of '{self.table.name}' holds '{self.text(title)[:40]}' in line "
            f"{self.row.line}; {cure}."
        )

    def number(self, title: str, default: float | None, high: float) -> float:
        text = self.text(title)
        if not text and default is not None:
            return default
        is_percentage = high == 1 and text.endswith("%")
        value = self.table.number(text[:-1] if is_percentage else text)
        if value is None or not 0 <= value <= (100 if is_percentage else high):
            raise self.refuse(title, f"give a number from 0 to {high:,.0f}")
        return value / 100 if is_percentage else value

    def whole(self, title: str, default: int | None, high: int) -> int:
        value = self.number(title, default, high)
        if value % 1:
            raise self.refuse(title, "give a whole number")
        return int(value)

    def minutes(self, title: str, default: int | None) -> int:
        return round(self.number(title, default, MINUTES_A_DAY))

    def flag(self, title: str) -> bool:
        if self.text(title).lower() not in _YES + _NO:
            raise self.refuse(title, "give yes or no")
        return self.text(title).lower() in _YES

    def windows(self, *titles: str) -> tuple[Window, ...]:
        """Those that are not empty."""
        found = []
        for title in titles:
            start, end = (self.whole(f"{title}_{at}", 0, MINUTES_A_DAY) for at in ("start", "end"))
            if end < start:
                raise self.refuse(
                    f"{title}_end", "end a window after its start, and split one at midnight"
                )
            found += [(start, end)] * (end > start)
        return tuple(sorted(found))


def _user_type(rows: list[_Cells]) -> UserType:
    counts = []
    for title, default in (("num_users", None), ("user_preference", 0)):
        counts.append(rows[0].whole(title, default, _MOST_COUNT))
        for row in rows:
            if row.whole(title, default, _MOST_COUNT) != counts[-1]:
                raise row.refuse(title, f"give the same as in line {rows[0].row.line}")
    appliances = sorted((_appliance(row, counts[1]) for row in rows), key=repr)
    name = min(row.text("user_name") for row in rows)
    return UserType(name, counts[0], counts[1], tuple(appliances))


def _appliance(row: _Cells, preferences: int) -> Appliance:
    windows = row.windows("window_1", "window_2", "window_3")
    lengths = [end - start for start, end in windows]
    use_min, shortest_min = row.minutes("func_time", None), max(row.minutes("func_cycle", 1), 1)
    if use_min > sum(lengths):
        raise row.refuse("func_time", f"give at most the {sum(lengths)} minutes of its windows")
    if use_min and shortest_min > max(lengths):
        raise row.refuse("func_cycle", f"give at most its longest window, {max(lengths)} minutes")
    count = row.whole("fixed_cycle", 0, 3)
    return Appliance(
        name=row.text("name").casefold(),
        number=row.whole("number", 1, _MOST_COUNT),
        power_w=_power_w(row),
        power_spread=row.number("thermal_p_var", 0, 1),
        windows=windows,
        window_spread=row.number("random_var_w", 0, 1),
        use_min=use_min,
        use_spread=row.number("time_fraction_random_variability", 0, 1),
        shortest_min=shortest_min,
        chance=row.number("occasional_use", 1, 1),
        day_type=row.whole("wd_we_type", 2, 2),
        preference=row.whole("pref_index", 0, preferences),
        all_together=row.flag("fixed"),
        is_flat=row.flag("flat"),
        cycles=tuple(_cycle(row, at + 1, windows if count == 1 else ()) for at in range(count)),
        repeats_cycle=bool(row.whole("continuous_duty_cycle", 1, 1)),
    )


def _power_w(row: _Cells) -> tuple[float, ...]:
    text = row.text("power")
    if not text.startswith("["):
        return (row.number("power", None, _MOST_W),)
    values = [parse_number(part) for part in text.strip("[]").split(",")]
    known = tuple(value for value in values if value is not None and 0 <= value <= _MOST_W)
    if len(known) != len(values) or len(known) not in (365, 366):
        raise row.refuse("power", "give watts, or a list in [ ] of them for 365 or 366 days")
    return known


def _cycle(row: _Cells, at: int, otherwise: tuple[Window, ...]) -> DutyCycle:
    time_min = (row.minutes(f"t_{at}1", 0), row.minutes(f"t_{at}2", 0))
    if not any(time_min):
        raise row.refuse(f"t_{at}1", f"give duty cycle {at} its minutes, or lower fixed_cycle")
    windows = row.windows(f"cw{at}1", f"cw{at}2") or otherwise
    if not windows and at == 1:
        raise row.refuse("cw11_end", "give the duty cycles their windows")
    power_w = (row.number(f"p_{at}1", 0, _MOST_W), row.number(f"p_{at}2", 0, _MOST_W))
    return DutyCycle(power_w, time_min, row.number(f"r_c{at}", 0, 1), windows)
