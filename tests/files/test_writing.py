import os

import pytest

from routebound import InputError, read, write
from routebound.instances.writing import replaced_atomically, require_writable
from support.tiny import tiny_problem


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "plan.json"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replaced_atomically(path) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_a_replaced_file_keeps_its_permissions_and_its_links(tmp_path):
    path, link = tmp_path / "plan.json", tmp_path / "latest.json"
    path.touch(0o600)
    link.symlink_to(path)
    with replaced_atomically(link) as draft:
        draft.write_text("new")
    assert (path.read_text(), path.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o600, True)


def test_unwritable_paths_are_named_and_the_trial_leaves_nothing(tmp_path):
    require_writable(tmp_path / "fine.json")
    assert not list(tmp_path.iterdir())
    os.mkfifo(tmp_path / "pipe.json")
    for name, message in {
        "no/a.json": "does not exist",
        ".": "a folder",
        "pipe.json": "ordinary",
        "a" * 300: "long",
    }.items():
        with pytest.raises(InputError, match=message):
            require_writable(tmp_path / name)


@pytest.mark.parametrize("days", [0, 3])
def test_a_problem_reads_back_equal(tmp_path, days):
    for seed in range(30):
        problem = tiny_problem(seed, soft=True, days=days)
        write(tmp_path / "problem.json", problem)
        assert read(tmp_path / "problem.json") == problem
