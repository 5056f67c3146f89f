"""Results are written aside, and take their places together once all of them are whole."""

from __future__ import annotations

import os
import shutil
import uuid
from collections.abc import Container, Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import OutputError

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".qpj", ".sbn", ".sbx")
# Statistics, overviews and journals, which would misdescribe a new file of the same name.
_APPENDAGES = (".aux.xml", ".ovr", "-wal", "-shm", "-journal")


@contextmanager
def writing(name: str, path: Path) -> Iterator[None]:
    """Turn the system's refusal to write into an error that names the output."""
    try:
        yield
    except OSError as error:
        is_locked = isinstance(error, PermissionError)
        cure = "close it in other programs, or choose another place"
        raise OutputError(
            f"Output {name} cannot be written to '{path}': {error.strerror or error}"
            f"{f'; {cure}' * is_locked}."
        ) from error


def check_writable(name: str, path: Path) -> None:
    """Fail now, and not after an hour's work, where the file clearly cannot be written."""
    with writing(name, path):
        if path.exists() and not path.is_file():
            raise OSError("it is a folder or a device; give a file's name")
        if not path.parent.is_dir():
            raise OSError("there is no such folder")
        if path.is_file():
            _check_unlocked(path)
        _new_folder(path.resolve().parent).rmdir()


class Staging:
    """Hidden folders beside the results, so that moving a file into place is only a renaming."""

    def __init__(self) -> None:
        self._folders: dict[Path, tuple[str, Path]] = {}

    def stage(self, name: str, path: Path) -> Path:
        """Where to write, for now, the file of output `name` that belongs at `path`."""
        path = path.resolve()
        if path not in self._folders:
            with writing(name, path):
                self._folders[path] = name, _new_folder(path.parent)
        return self._folders[path][1] / path.name

    @contextmanager
    def placed(self, but: Container[Path] = ()) -> Iterator[None]:
        """Move all files, `but` some, into place.

        If that or the `with` block fails, the earlier files return.
        """
        moves: list[tuple[Path, Path]] = []
        try:
            for path, (name, folder) in self._folders.items():
                if path in but:
                    continue
                with writing(name, path):
                    # The main file goes first and comes last, so it is never there without a part.
                    new = sorted(folder.iterdir(), key=lambda file: file.name == path.name)
                    targets = [path.with_name(file.name) for file in new]
                    old = dict.fromkeys(_family(path) + targets)
                    (folder / ".earlier").mkdir()
                    aside = [(one, folder / ".earlier" / one.name) for one in old]
                    for source, target in [*aside, *zip(new, targets)]:
                        if source.is_file():
                            source.replace(target)
                            moves.append((source, target))
            yield
        except BaseException:
            self._undo(moves)
            raise

    def _undo(self, moves: list[tuple[Path, Path]]) -> None:
        for source, target in reversed(moves):
            try:
                target.replace(source)
            except OSError as error:
                # Clearing up would now destroy an earlier result.
                self._folders.clear()
                raise OutputError(
                    f"The results could not be put in place, and '{target}' could not be moved "
                    f"back to '{source}'; the earlier results are in hidden folders beside it."
                ) from error

    def clear(self) -> None:
        """Remove the hidden folders, with whatever is still in them."""
        while self._folders:
            shutil.rmtree(self._folders.popitem()[1][1], ignore_errors=True)


def _check_unlocked(path: Path) -> None:
    if os.name == "nt":
        # Opening shows a file that Excel holds. Elsewhere, closing it would drop SQLite's locks.
        path.open("r+b").close()
    elif not os.access(path, os.W_OK):
        raise OSError("it is read-only")


def _new_folder(parent: Path) -> Path:
    # Not mkdtemp: on Windows the files would keep its owner-only rights.
    folder = parent / f".electriplan-{uuid.uuid4().hex[:8]}"
    folder.mkdir()
    return folder


def _family(path: Path) -> list[Path]:
    """A file and those that belong to it."""
    parts = SHAPEFILE_PARTS if path.suffix.lower() == ".shp" else ()
    return [
        path,
        *(path.with_suffix(suffix) for part in parts for suffix in (part, part.upper())),
        *(path.with_name(path.name + ending) for ending in _APPENDAGES),
    ]
