"""Run the named benchmarks, or all of them: `make bench ARGS="mgec gridrouting"`."""

import importlib
import pkgutil
import sys
from pathlib import Path

import pytest

_SHARED = ("__main__", "countries", "measure")


def main(names: list[str]) -> int:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    known = [module.name for module in modules if module.name not in _SHARED]
    if not set(names) <= set(known):
        print(f"The benchmarks are {', '.join(known)}.", file=sys.stderr)
        return 2
    missed = 0
    for name in names or known:
        print(f"\n{name}", flush=True)
        try:
            for figure in importlib.import_module(f"benchmarks.{name}").run():
                print(f"  {figure}", flush=True)
                missed += not figure.is_met
        except pytest.skip.Exception as reason:
            print(f"  skipped: {reason}")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
