"""pandapower, pvlib and RAMP, which run in an environment of their own."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
_PYTHON = Path(os.environ.get("ELECTRIPLAN_ORACLES", ROOT / ".venv-oracles")) / "bin" / "python"


def ask_oracle(script, question):
    """Run test/oracles/`script`.py, which reads JSON and prints JSON as its last line."""
    done = subprocess.run(
        [str(_PYTHON), "-I", str(ROOT / "test" / "oracles" / f"{script}.py")],
        input=json.dumps(question),
        capture_output=True,
        text=True,
        env={**os.environ, "MPLBACKEND": "agg"},
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])
