"""The package as a user gets it: from a wheel or a git URL, away from the checkout."""

import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest
from tiny import TINY

ROOT = Path(__file__).parents[1]
FOLDERS = ("cli", "configs", "corpus", "eval", "parser", "tasks")
OFFLINE = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation")


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert result.returncode == 0, result.stderr
    return result


def files(root):
    found = (path for folder in FOLDERS for path in (root / folder).rglob("*") if path.is_file())
    return {path.relative_to(root) for path in found if "__pycache__" not in path.parts}


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    for name in FOLDERS:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    return folder


def wheel(source):
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, source, "-w", source / "dist")
    return next((source / "dist").iterdir())


def git_url(source):
    for arguments in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m."],
    ):
        run("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("requirement", [wheel, git_url])
def test_it_trains_and_predicts_beside_a_users_own_modules(requirement, source, tiny_encoder, tmp_path):
    home = tmp_path / "environment"
    venv.create(home, symlinks=True)
    # It borrows our dependencies. Naming their folder does not run the hook that would find the checkout.
    packages = next(home.glob("lib/*/site-packages"))
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    run(home / "bin/python", "-m", "pip", "install", "--ignore-installed", *OFFLINE, requirement(source))
    assert files(packages / "camr") == files(ROOT)
    assert not any((packages / name).exists() for name in FOLDERS)

    work = tmp_path / "work"
    work.mkdir()
    for name in ("eval.py", "parser.py"):
        (work / name).write_text("raise SystemExit('the wrong module')")
    settings = [f"--set={setting}" for setting in (*TINY, f"network.encoder={tiny_encoder}", "training.epochs=1")]
    trained = run(
        home / "bin/camr",
        "train",
        "sample",
        *settings,
        "--train",
        packages / "camr/corpus/sample/questions.txt",
        cwd=work,
    )
    assert len(trained.stderr.splitlines()) == 6  # Ours: four on the data, the device, and where the model is.
    parsed = run(home / "bin/camr", "predict", "runs/sample", input="他 来 了 。\n", cwd=work)
    assert ("# ::snt 他 来 了 。" in parsed.stdout, parsed.stderr.count("\n")) == (True, 1)
