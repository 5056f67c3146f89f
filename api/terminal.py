"""Messages and a progress bar on a terminal, or in a log."""

from __future__ import annotations

import time
from datetime import timedelta
from typing import Callable, TextIO

from ..core.progress import Progress

_BAR_CHARACTERS = 40
_LOGGED_STEP_PCT = 10


class Terminal:
    """A terminal's bar is redrawn in place. A log gets a line for each tenth.

    Each warning is given once: to `on_warning` if there is one, and else to the stream.
    """

    def __init__(self, stream: TextIO, on_warning: Callable[[str], None] | None = None) -> None:
        self._on_warning = on_warning or (lambda message: self.say(f"Warning: {message}"))
        self.warnings: list[str] = []
        self.progress = Progress(
            self._advance, self.say, self._warn, on_stage=lambda title: self.say(f"{title}...")
        )
        # Under pythonw there is no standard error.
        self._stream, self._is_live = stream, stream is not None and stream.isatty()
        self._start_s, self._percent, self._shown = time.monotonic(), 0, ""

    def say(self, message: str) -> None:
        self.clear()
        self._write(f"{message}\n")

    def clear(self) -> None:
        """Rub out the bar, if one is drawn."""
        if self._shown:
            self._write(f"\r{' ' * len(self._shown)}\r")
            self._shown = ""

    def _warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            self.clear()
            self._on_warning(message)

    def _advance(self, fraction: float) -> None:
        before, self._percent = self._percent, max(self._percent, int(100 * fraction + 1e-6))
        done = "#" * (self._percent * _BAR_CHARACTERS // 100)
        elapsed = timedelta(seconds=int(time.monotonic() - self._start_s))
        bar = f"[{done:.<{_BAR_CHARACTERS}}] {self._percent:3}% {elapsed}"
        if self._is_live and bar != self._shown:
            self._write(f"\r{bar}")
            self._shown = bar
        elif not self._is_live and self._percent // _LOGGED_STEP_PCT > before // _LOGGED_STEP_PCT:
            self.say(bar)

    def _write(self, text: str) -> None:
        print(text, end="", file=self._stream, flush=True)
