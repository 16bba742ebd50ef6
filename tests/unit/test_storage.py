import builtins
import io
from binascii import crc32
from types import SimpleNamespace

import pytest

from cabunit import storage
from cabunit.storage import Damaged, Folder, Mirror
from orderlink import cbor
from portable.rig import Memory


def stored(items):
    body = cbor.encode(items)
    return crc32(body).to_bytes(4, "big") + body


def test_a_record_is_its_checksum_its_format_and_its_items():
    files = Memory()
    for items in ([], ["x"], [0] * 22):
        storage.write_record(files, "name", items)
        assert files.contents["name"] == stored([1, *items]) and storage.read_record(files, "name") == items


@pytest.mark.parametrize("items", [[], [2, "newer"], [0], [1] * 24, 1])
def test_a_record_of_another_format_is_not_guessed_at(items):
    files = Memory()
    files.write("name", stored(items))
    with pytest.raises(Damaged):
        storage.read_record(files, "name")


def test_a_folder_makes_what_is_above_a_file_and_leaves_no_draft(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = Folder("unit")
    folder.write("record/0/1", b"abcdef")
    folder.write("a/book", b"old")
    folder.write("a/book", b"new")
    assert folder.read("a/book") == b"new" and folder.read_part("record/0/1", 2, 3) == b"cde"
    assert sorted(path.name for path in tmp_path.rglob("*") if path.is_file()) == ["1", "book"]


def test_a_short_write_fails_at_once_and_leaves_the_old_file(tmp_path, monkeypatch):
    class Short(io.BytesIO):
        def write(self, data):
            tries.append(data)
            return len(data) - 1

    folder, tries = Folder(str(tmp_path)), []
    folder.write("book", b"old")
    with monkeypatch.context() as patch, pytest.raises(OSError, match="short write"):
        patch.setattr(builtins, "open", lambda *_: Short())
        folder.write("book", b"new")
    assert folder.read("book") == b"old" and len(tries) == 1


@pytest.mark.parametrize("behind", ["a/book", "b/book"])
def test_the_newer_copy_wins_and_the_two_are_known_to_differ(behind):
    files = Memory()
    mirror = Mirror(files, "book")
    assert not mirror.level
    mirror.save(["old"])
    old = files.contents[behind]
    mirror.save(["new"])
    fresh = Mirror(files, "book")
    assert mirror.level and fresh.load() == ["new"] and fresh.level
    files.contents[behind] = old
    assert fresh.load() == ["new"] and not fresh.level and fresh.generation == 2


def test_a_save_that_fails_leaves_the_copies_in_doubt():
    files = Memory()
    mirror = Mirror(files, "book")
    mirror.save([])
    files.full = True
    with pytest.raises(OSError):
        mirror.save([])
    assert not mirror.level


def test_damage_is_reported_by_the_name_of_the_record():
    with pytest.raises(Damaged, match=r"^book$"):
        Mirror(Memory(), "book").load()


def test_starts_count_on_by_one_and_by_two_past_a_copy_that_is_lost():
    files = Memory()
    Mirror(files, "starts").save([])
    assert storage.count_start(files) == 2
    del files.contents["a/starts"]
    assert storage.count_start(files) == 4
    with pytest.raises(Damaged):
        storage.count_start(Memory())


def test_faults_are_counted_and_each_is_news_to_control():
    files = Memory()
    assert storage.last_fault(files) == (0, "", True)
    storage.record_fault(files, "KeyError")
    storage.record_fault(files, "MemoryError")
    assert storage.last_fault(files) == (2, "MemoryError", False)


def test_a_folder_may_be_the_root_of_the_flash(monkeypatch):
    def stat(path):
        if path not in made:
            raise OSError(2)

    def open_draft(path, _):
        stat(path.rpartition("/")[0])
        return io.BytesIO()

    made = ["/"]
    with monkeypatch.context() as patch:
        patch.setattr(storage, "os", SimpleNamespace(stat=stat, mkdir=made.append, rename=lambda *_: None))
        patch.setattr(builtins, "open", open_draft)
        Folder("").write("a/book", b"")
    assert made == ["/", "/a"]
