"""What crosses the cable when an image is installed. A board here is its files alone."""

import pytest

from trainorder.bench import flash, image, wiring

SERVICE = image.Choices(wiring.as_source(wiring.read_wiring("pico")))
BENCH = image.Choices(SERVICE.wiring, bench=True)


class Board:
    def __init__(self):
        self.files, self.sent = {}, 0
        self.read = self.files.get

    def write(self, path, data, progress=None):
        self.files[path] = data
        self.sent += len(data)

    replace = write

    def holds(self, path, data):
        return self.read(path) == data

    def append_from(self, path, source, start, size):
        self.files[path] = self.read(path, b"") + self.read(source)[start : start + size]

    def remove(self, path):
        for name in [name for name in self.files if name.startswith(path)]:
            del self.files[name]


@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_change_of_mode_sends_only_what_differs_unless_the_old_image_is_damaged(is_damaged):
    board = Board()
    flash.install(board, SERVICE, print)
    whole, board.sent = board.sent, 0
    board.files["/slot0/contents"] += b"!" * is_damaged
    flash.install(board, BENCH, print)
    slots = {name: data for name, data in board.files.items() if name.startswith("/slot")}
    assert slots == {f"/slot1/{name}": data for name, data in image.build(BENCH).items()}
    assert board.sent > whole if is_damaged else board.sent < whole / 10
