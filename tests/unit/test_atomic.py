from pathlib import Path

import pytest

from fabstaff import InputError
from fabstaff.atomic import new_file, new_files


def names_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*"))


def write_two(folder, then=lambda: None):
    with new_files(folder) as staging:
        for name in "ab":
            (staging / name).write_text(name)
        then()


def interrupt():
    raise KeyboardInterrupt


def test_a_file_has_its_name_only_once_it_is_whole(tmp_path):
    with new_file(path := tmp_path / "moves.csv") as temporary:
        temporary.write_text("whole")
        assert not path.exists()
    assert (names_in(tmp_path), path.read_text()) == (["moves.csv"], "whole")


@pytest.mark.parametrize("folder", [".", "new"])
def test_ctrl_c_leaves_nothing_behind(tmp_path, folder):
    with pytest.raises(KeyboardInterrupt):
        write_two(tmp_path / folder, then=interrupt)
    assert names_in(tmp_path) == []


def test_ctrl_c_between_two_renames_takes_the_first_file_back(tmp_path, monkeypatch):
    rename, calls = Path.rename, []

    def interrupt_the_second(path, target):
        calls.append(path)
        return interrupt() if len(calls) == 2 else rename(path, target)

    monkeypatch.setattr(Path, "rename", interrupt_the_second)
    with pytest.raises(KeyboardInterrupt):
        write_two(tmp_path)
    assert names_in(tmp_path) == []


def test_a_new_folder_is_made_with_its_parents(tmp_path):
    write_two(tmp_path / "fabs/new")
    assert names_in(tmp_path) == ["fabs", "fabs/new", "fabs/new/a", "fabs/new/b"]


def test_a_file_that_appeared_meanwhile_is_not_replaced(tmp_path):
    with pytest.raises(InputError, match="b exists already"):
        write_two(tmp_path, then=lambda: (tmp_path / "b").write_text("theirs"))
    assert (names_in(tmp_path), (tmp_path / "b").read_text()) == (["b"], "theirs")


def test_a_missing_folder_is_named_with_the_file(tmp_path):
    message = r"cannot write .*none/plan\.csv: No such file"
    with pytest.raises(InputError, match=message), new_file(tmp_path / "none/plan.csv"):
        pass
