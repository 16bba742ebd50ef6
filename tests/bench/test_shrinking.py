"""Source that is shrunk for an image does what it did before. The scenarios on `virtual` try the whole firmware so."""

import ast
import sys
from importlib import import_module

import pytest

from trainorder.bench.shrinking import shrink

SOURCES = {
    "toy/__init__.py": "def start():\n    from toy import user\n    return user.run()",
    "toy/compat.py": "def const(value):\n    return value",
    "toy/kinds.py": "from toy.compat import const\nLOW = const(-2)\n_GAP = const(5)\nHIGH = const(LOW + _GAP)",
    "toy/base.py": """
from toy.kinds import HIGH

def helper(amount, scale=1):
    return amount * scale

class Base:
    def __init__(self, first):
        self._inherited = first
        self._shared = 0

    def _hook(self):
        return 0

    def total(self):
        return self._inherited + self._shared + self._hook()
""",
    "toy/passing.py": "from toy.base import helper",
    "toy/user.py": """
from toy import kinds
from toy.base import HIGH, Base
from toy.kinds import _GAP
from toy.passing import helper
from toy.unused import Thing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from toy.unused import Other

class Child(Base):
    def __init__(self, first: Thing, *others):
        super().__init__(first)
        self._added = [first * each for each in others]
        self._shared = 100

    def _hook(self):
        return sum(self._added)

def check(value):
    if value < 0:
        raise ValueError("far too little")

def run(start=10):
    twice = lambda start: 2 * start
    return [Child(start, 2, 3).total(), f"{kinds.HIGH * 2}:{twice(start + 1)}", kinds.LOW**2, helper(HIGH, scale=_GAP)]
""",
    "toy/unused.py": "class Thing:\n    pass",
}


@pytest.fixture
def started(tmp_path, monkeypatch):
    def start(sources):
        (tmp_path / "toy").mkdir()
        for path, text in sources.items():
            (tmp_path / path).write_text(text)
        monkeypatch.syspath_prepend(tmp_path)
        return import_module("toy").start()

    yield start
    for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
        del sys.modules[name]


@pytest.mark.parametrize("rewrite", [dict, shrink])
def test_it_gives_the_same_answers(started, rewrite):
    assert started(rewrite(SOURCES)) == [160, "6:22", 4, 15]
    with pytest.raises(ValueError):
        sys.modules["toy.user"].check(-1)


def test_what_only_a_reader_needs_is_gone(started):
    shrunk = shrink(SOURCES)
    started(shrunk)
    text = "".join(shrunk.values())
    assert not [word for word in ("HIGH", "_GAP", "_inherited", "amount", "far too", "Other") if word in text]
    assert not {"toy.kinds", "toy.compat", "toy.unused"} & sys.modules.keys()


def test_unrelated_modules_share_their_private_spellings():
    shrunk = shrink({"a.py": "_one = 1", "b.py": "_other = 1"})
    assert shrunk["a.py"] == shrunk["b.py"]


def test_a_viper_function_keeps_its_types():
    (function,) = ast.parse(
        shrink({"a.py": "@viper\ndef f(count: int) -> int:\n    return count"})["a.py"]
    ).body
    assert ast.unparse(function.returns) == ast.unparse(function.args.args[0].annotation) == "int"


def test_a_constant_cannot_be_changed():
    with pytest.raises(ValueError, match=r"b assigns to the constant a\.TOP"):
        shrink({"p/a.py": "TOP = const(1)", "p/b.py": "from p import a\na.TOP = 2"})


def test_what_nothing_names_is_dropped_with_all_that_only_it_needed():
    source = """
from b import tool

def start():
    return Kept().used(), getattr(Kept(), "by_name"), "a.by_path"

def by_path(): ...

def for_the_host():
    return helper()

def helper():
    return tool()

class Kept:
    def __len__(self): ...
    def used(self): ...
    def by_name(self): ...
    def unused(self): ...
"""
    shrunk = shrink({"a.py": source, "b.py": "def tool(): ..."}, "start")
    left = [node.name for node in ast.walk(ast.parse(shrunk["a.py"])) if isinstance(node, ast.FunctionDef)]
    assert left == ["start", "by_path", "__len__", "used", "by_name"]
    assert "tool" not in "".join(shrunk.values())


def test_the_branch_for_cpython_is_dropped():
    shrunk = shrink({"a.py": "if MICROPYTHON:\n    import cryptolib\nelse:\n    import cryptography"})["a.py"]
    assert "cryptolib" in shrunk and "cryptography" not in shrunk
