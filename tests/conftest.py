import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings
from tiny import save_tiny_encoder

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
os.environ["WANDB_MODE"] = "offline"
os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def data():
    """The folder of real corpora."""
    if not os.environ.get("CAMR_DATA"):
        pytest.skip("CAMR_DATA is not set")
    return Path(os.environ["CAMR_DATA"])


@pytest.fixture
def cases(monkeypatch):
    """Work in the folder of small inputs that are easy to misread."""
    monkeypatch.chdir(Path(__file__).parent / "cases")


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes, under a name that says nothing of the format."""

    def save(content, name="input"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


@pytest.fixture(scope="session")
def camr():
    """Run the installed `camr` command, which must never show a traceback."""

    def run(*arguments, stdin=None, **options):
        command = [Path(sys.executable).with_name("camr"), *map(str, arguments)]
        result = subprocess.run(command, input=stdin, capture_output=True, encoding="utf-8", **options)
        assert "Traceback" not in result.stderr, result.stderr
        return result

    return run


@pytest.fixture(scope="session")
def tiny_encoder(tmp_path_factory):
    """The folder of a random two-layer BERT that takes 64 tokens."""
    return save_tiny_encoder(tmp_path_factory.mktemp("encoder"))
