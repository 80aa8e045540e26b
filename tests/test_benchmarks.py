"""No test runs a benchmark, so a move in the package would break one unseen."""

import subprocess
import sys
from pathlib import Path

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"
# Only the extra `benchmarks` has these, and it is our own imports that move.
STAND_INS = "import sys, unittest.mock as mock; sys.modules.update(atheris=mock.MagicMock(), rjieba=mock.MagicMock())"


def test_every_benchmark_imports():
    names = [path.stem for path in BENCHMARKS.glob("*.py")]
    assert len(names) > 10
    script = f"{STAND_INS}; import {', '.join(names)}"
    result = subprocess.run([sys.executable, "-c", script], cwd=BENCHMARKS, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
