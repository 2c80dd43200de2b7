import errno
import os

import pytest

import rgop
from rgop._base.files import check_file, write_atomically, write_into


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), rgop.DataError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failure_leaves_the_earlier_file_whole_and_nothing_else(
    tmp_path, monkeypatch, failure, raised
):
    def fail(_):
        raise failure

    target = tmp_path / "result.json"
    target.write_text("earlier")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_atomically(target, "later")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [
        ("result.json", "earlier")
    ]


def test_a_link_and_the_permissions_survive(tmp_path, symlink):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("earlier")
    target.chmod(0o600)
    mode = target.stat().st_mode
    symlink(link, target)
    write_atomically(link, "later")
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode) == ("later", mode)


def test_a_file_that_windows_holds_open_is_named_with_a_remedy(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    write_atomically(tmp_path / "weights.csv", "earlier")
    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(rgop.DataError, match=r"weights\.csv: Access is denied; .* close it"):
        write_atomically(tmp_path / "weights.csv", "later")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"earlier"]


@pytest.mark.parametrize("name", [".", "absent/file"])
def test_an_unwritable_path_is_named(tmp_path, name):
    with pytest.raises(rgop.DataError, match="Cannot write"):
        write_atomically(tmp_path / name, "text")


def test_a_disk_that_fills_part_way_does_not_mix_two_runs(tmp_path, monkeypatch):
    names, synced = ["a.csv", "b.csv", "c.csv"], []

    def fill_up(descriptor):
        synced.append(descriptor)
        if len(synced) == len(names):
            raise OSError(errno.ENOSPC, "No space left on device")

    write_into(tmp_path, dict.fromkeys(names, "earlier"))
    monkeypatch.setattr(os, "fsync", fill_up)
    with pytest.raises(rgop.DataError, match=r"c\.csv: No space left"):
        write_into(tmp_path, dict.fromkeys(names, "later"))
    assert {x.name: x.read_text() for x in tmp_path.iterdir()} == dict.fromkeys(names, "earlier")


@pytest.mark.parametrize(("locked", "complaint"), [("file", "it is"), (".", "its folder is")])
def test_what_is_read_only_is_not_replaced(tmp_path, monkeypatch, locked, complaint):
    target = tmp_path / "file"
    target.write_text("earlier")
    # Permission bits would not stop a superuser who runs the tests.
    monkeypatch.setattr(os, "access", lambda path, _: not (tmp_path / locked).samefile(path))
    with pytest.raises(rgop.DataError, match=f"{complaint} read-only"):
        write_atomically(target, "later")
    assert target.read_text() == "earlier"


@pytest.mark.parametrize("name", ["file/inside", "null\0", "long" * 100, "loop"])
def test_a_hopeless_path_is_refused_without_writing(tmp_path, name, symlink):
    (tmp_path / "file").touch()
    symlink(tmp_path / "loop", "loop")
    with pytest.raises(rgop.DataError, match="Cannot write"):
        check_file(tmp_path / name)
