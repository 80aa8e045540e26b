"""The release of format 1, taken from git, as the other side of a ratio."""

import io
import os
import subprocess
import tarfile
from pathlib import Path

COMMIT = "5f5fa4aa3d3ae800890be9c6e1a0d15022cd0ed2"


def released_environment(scratch: Path) -> dict[str, str]:
    """In this environment `import camr` gives the release, with the same libraries."""
    archive = subprocess.run(["git", "archive", COMMIT], cwd=Path(__file__).parents[1], capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(scratch / "released" / "camr", filter="data")
    return {**os.environ, "PYTHONPATH": str(scratch / "released")}
