"""Rewriting the firmware's source, before it is compiled, so that it takes less of a board's heap.

MicroPython keeps each distinct name for good, and each global of a module in a table. It folds a `const` only within
its own module. So these changes, none of which alters what a unit does, let the source name everything freely:

- Each `const` becomes its value, wherever it is used.
- The text of a `ValueError` is dropped, for a unit never shows or stores it.
- A function, method or class that nothing names is dropped, as is the branch of an `if` that only CPython takes.
- An import that is then unused, or that only annotations use, is dropped.
- Private names, and parameters that no call gives by keyword, take short spellings that all modules share.

Code outside the image therefore cannot use those names, and code inside it must not build one as a string.
"""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import count

Origin = tuple[str, str]  # a module, and a name in it


def shrink(sources: dict[str, str], entries: str = ".*") -> dict[str, str]:
    """Take and return the source of every module, by its path. `entries` matches what is called from outside."""
    trees = {_module(path): _stripped(ast.parse(text, path)) for path, text in sources.items()}
    program = _Program(trees)
    for module, tree in trees.items():
        _Folder(program, module).visit(tree)
    while _drop_unnamed(trees, entries):
        pass
    _drop_unused_imports(program)
    _shorten_private_names(trees)
    _shorten_parameters(trees)
    return {path: ast.unparse(trees[_module(path)]) + "\n" for path in sources}


def _module(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _stripped(tree: ast.Module) -> ast.Module:
    """Take out what is only for readers. A viper function needs its annotations."""
    tree.body = [
        statement
        for statement in tree.body
        if not (isinstance(statement, ast.If) and ast.unparse(statement.test) == "TYPE_CHECKING")
        and not (isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant))
        and _assigned(statement) not in ("TYPE_CHECKING", "__all__")
    ]
    for node in ast.walk(tree):
        if isinstance(node, ast.Raise) and ast.unparse(node).startswith("raise ValueError('"):
            node.exc = ast.Name("ValueError", ast.Load())
        elif isinstance(node, ast.AnnAssign):
            node.annotation = ast.Constant(None)
        elif isinstance(node, ast.FunctionDef) and not any(
            ast.unparse(each).endswith("viper") for each in node.decorator_list
        ):
            node.returns = None
            for parameter in _parameters(node):
                parameter.annotation = None
        elif isinstance(node, ast.If) and ast.unparse(node.test) == "MICROPYTHON":
            node.test, node.orelse = ast.Constant(True), []
    tree.body = tree.body or [ast.Pass()]
    return tree


def _assigned(statement: ast.stmt) -> str:
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)]):
            return name
    return ""


def _parameters(function: ast.FunctionDef) -> list[ast.arg]:
    given = function.args
    return [*given.posonlyargs, *given.args, *given.kwonlyargs, *filter(None, (given.vararg, given.kwarg))]


class _Program:
    """What each module imports, and the constants that it defines."""

    def __init__(self, trees: dict[str, ast.Module]) -> None:
        self.trees = trees
        self.imports: dict[Origin, Origin] = {}
        self._constants: dict[Origin, ast.expr] = {}
        for module, tree in trees.items():
            for node in ast.walk(tree):
                if (
                    isinstance(node, ast.ImportFrom) and node.module != module
                ):  # as a package's own modules are
                    for alias in node.names:
                        self.imports[module, alias.asname or alias.name] = (node.module or "", alias.name)
            for statement in list(tree.body):
                match statement:
                    case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [value])):
                        self._constants[module, name] = value
                        tree.body.remove(statement)

    def origin(self, module: str, node: ast.AST) -> Origin | None:
        """Return the global that a name, or an attribute of an imported module, stands for."""
        match node:
            case ast.Name(name):
                return module, name
            case ast.Attribute(ast.Name(owner), name) if (module, owner) in self.imports:
                return ".".join(self.imports[module, owner]), name
        return None

    def constant(self, origin: Origin | None) -> ast.expr | None:
        """Return a constant's expression, with any other constant in it folded."""
        while origin in self.imports and origin not in self._constants:
            origin = self.imports[origin]
        if origin is None or origin not in self._constants:
            return None
        module, _ = origin
        value = _Folder(self, module).visit(self._constants[origin])
        assert isinstance(value, ast.expr)
        self._constants[origin] = value
        return value


class _Folder(ast.NodeTransformer):
    def __init__(self, program: _Program, module: str) -> None:
        self._program, self._module = program, module

    def visit(self, node: ast.AST) -> ast.AST:
        value = self._program.constant(self._program.origin(self._module, node))
        if value and not isinstance(getattr(node, "ctx", None), ast.Load):
            raise ValueError(f"{self._module} assigns to the constant {ast.unparse(node)}")
        return value or self.generic_visit(node)


def _drop_unnamed(trees: dict[str, ast.Module], entries: str) -> bool:
    """Return whether anything was dropped. Any use of its spelling keeps a definition, even at the end of a string."""
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    named = set()
    for node in nodes:
        match node:
            case ast.Name(name) | ast.Attribute(_, name) | ast.alias(name, str()) | ast.Constant(str(name)):
                named.add(name.rpartition(".")[2])

    def is_needed(statement: ast.stmt) -> bool:
        if not isinstance(statement, ast.FunctionDef | ast.ClassDef):
            return True
        return statement.name in named or bool(re.fullmatch(f"__.*__|{entries}", statement.name))

    owners = [node for node in nodes if isinstance(node, ast.Module | ast.ClassDef)]
    owners = [owner for owner in owners if not all(map(is_needed, owner.body))]
    for owner in owners:
        owner.body = list(filter(is_needed, owner.body)) or [ast.Pass()]
    return bool(owners)


def _drop_unused_imports(program: _Program) -> None:
    used = {program.origin(module, node) for module, tree in program.trees.items() for node in ast.walk(tree)}
    for origin in list(used):
        while origin in program.imports:  # a name may be imported from a module that imported it
            origin = program.imports[origin]
            used.add(origin)
    for module, tree in program.trees.items():
        for node in ast.walk(tree):
            for field in ("body", "orelse", "finalbody"):
                block = getattr(node, field, None)
                if block and isinstance(block, list):
                    block[:] = [each for each in block if _prune(each, module, used)] or [ast.Pass()]


def _prune(statement: ast.stmt, module: str, used: set[Origin | None]) -> bool:
    """Return whether anything of the statement is left."""
    if not isinstance(statement, ast.ImportFrom):
        return True
    statement.names = [alias for alias in statement.names if (module, alias.asname or alias.name) in used]
    return bool(statement.names)


def _spellings(tree: ast.AST) -> Iterator[tuple[ast.AST, str, str]]:
    """Yield each identifier, with the node and the field that hold it."""
    for node in ast.walk(tree):
        for field in ("id", "attr", "arg", "name", "asname"):
            if isinstance(name := getattr(node, field, None), str):
                yield node, field, name


def _shorten_private_names(trees: dict[str, ast.Module]) -> None:
    """A name has one new spelling everywhere. Two names share one only if no module or object can have both."""
    places = {
        module: [each for each in _spellings(tree) if _is_private(each[-1])] for module, tree in trees.items()
    }
    rivals: dict[str, set[str]] = defaultdict(set)
    for family in _families(trees):
        names = {name for module in family for _, _, name in places[module]}
        for name in names:
            rivals[name] |= names
    short: dict[str, str] = {}
    for name in sorted(rivals):
        taken = {short.get(rival) for rival in rivals[name]}
        short[name] = next(spelling for number in count() if (spelling := f"_{number}") not in taken)
    for found in places.values():
        for node, field, name in found:
            setattr(node, field, short[name])


def _is_private(name: str) -> bool:
    return name.startswith("_") and name[1:2].isalpha()


def _families(trees: dict[str, ast.Module]) -> list[set[str]]:
    """Group the modules whose classes inherit from one another, and so keep attributes on the same objects."""
    families = {module: {module} for module in trees}
    classes = [
        (module, node)
        for module, tree in trees.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.ClassDef)
    ]
    for module, child in classes:
        bases = {name for base in child.bases for _, _, name in _spellings(base)}
        for other, parent in classes:
            if parent.name in bases:
                joined = families[module] | families[other]
                families.update(dict.fromkeys(joined, joined))
    return list(families.values())


def _shorten_parameters(trees: dict[str, ast.Module]) -> None:
    """Bytecode has the names of a function's parameters, though not of its other locals."""
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    kept = {"self"} | {node.arg for node in nodes if isinstance(node, ast.keyword)}
    kept |= {name for node in nodes if isinstance(node, ast.Nonlocal | ast.Global) for name in node.names}
    for tree in trees.values():
        outermost = [
            each for node in tree.body for each in (node.body if isinstance(node, ast.ClassDef) else [node])
        ]
        for function in outermost:
            if isinstance(function, ast.FunctionDef):
                _rename_parameters(function, kept)


def _rename_parameters(function: ast.FunctionDef, kept: set[str | None]) -> None:
    inside = [each for statement in function.body for each in _spellings(statement)]
    rebound = {
        name for _, field, name in inside if field in ("name", "asname")
    }  # by an import, def or except
    renamed = [each for each in _parameters(function) if each.arg not in kept and each.arg not in rebound]
    short = {parameter.arg: f"_{number}_" for number, parameter in enumerate(renamed)}
    for parameter in renamed:
        parameter.arg = short[parameter.arg]
    for node, field, name in inside:
        if field in ("id", "arg") and name in short:
            setattr(node, field, short[name])
