"""The benchmark's own checks of a graph against its text."""

import runpy
from pathlib import Path

_checks = runpy.run_path(str(Path(__file__).parents[1] / "benchmarks" / "breaches.py"))
attested, breaches = _checks["attested"], _checks["breaches"]
