"""Saving and writing never cost what was there."""

import errno
import json
import warnings

import pytest

from camr.corpus.errors import CamrError
from camr.tasks import dep, frames, query


@pytest.fixture(scope="module", params=["frames", "query"])
def model(request):
    if request.param == "frames":
        return frames.Labeller.train(frames.read(frames.SAMPLE)[:2])
    return query.train([query.Example("甲 乙", "f(a)")])


@pytest.mark.parametrize("name", ["model.json", "notes.txt"])
def test_saving_keeps_another_model_and_other_files(model, tmp_path, name):
    (tmp_path / name).write_text('{"kind": "network"}')
    for target in (tmp_path, tmp_path / name):
        with pytest.raises(CamrError):
            model.save(target)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: '{"kind": "network"}'}


def test_a_failed_save_leaves_no_part_and_can_be_repeated(model, tmp_path, monkeypatch):
    def fill_the_disk(content, file, **options):
        file.write("{")
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(json, "dump", fill_the_disk)
        model.save(tmp_path)
    assert list(tmp_path.iterdir()) == []
    model.save(tmp_path)
    type(model).load(tmp_path)


@pytest.mark.parametrize("task", [dep, frames, query])
def test_writing_nothing_keeps_the_old_file(task, tmp_path):
    (tmp_path / "out").write_text("old")
    with warnings.catch_warnings(action="ignore"):
        task.write([], tmp_path / "out")
    assert (tmp_path / "out").read_text() == "old"
