"""The small wrong changes that can be made to a module. Words are left alone."""

import ast
import sys
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass
from types import CodeType, ModuleType

_OTHER = {
    ast.Lt: ast.LtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
}
_OPPOSITE = {"min": "max", "max": "min", "any": "all", "all": "any"}
_REFUSALS = ("Refusal", "UserError", "ValueError")
_NOT_CODE = (
    "annotation",
    "returns",
    "decorator_list",
    "defaults",
    "kw_defaults",
    "bases",
    "targets",
    "target",
)


@dataclass
class Mutant:
    name: str  # which does not change when lines move
    lines: range  # of the statement
    owner: ast.stmt  # the function, or the module's own assignment
    parent: ast.AST
    field: str
    value: object

    @property
    def is_in_function(self):
        return isinstance(self.owner, ast.FunctionDef)

    @contextmanager
    def in_tree(self):
        before = getattr(self.parent, self.field)
        setattr(self.parent, self.field, self.value)
        yield
        setattr(self.parent, self.field, before)


def mutants(tree):
    found, seen = [], Counter()
    for where, owner in _owners(tree.body, ""):
        for statement, parent, field, value, change in _walk(owner, owner):
            name = f"{where}: {change}"
            seen[name] += 1
            name += f" #{seen[name]}" * (seen[name] > 1)
            inner = getattr(statement, "body", None)
            last = inner[0].lineno - 1 if inner else statement.end_lineno
            lines = range(statement.lineno, max(last, statement.lineno) + 1)
            found.append(Mutant(name, lines, owner, parent, field, value))
    return found


def plant(mutant, tree, module, functions):
    """Change the running program, for good. `functions` has the module's own, by their first lines."""
    with mutant.in_tree():
        ast.fix_missing_locations(mutant.owner)
        if mutant.is_in_function:
            line = min(node.lineno for node in (mutant.owner, *mutant.owner.decorator_list))
            # The new code must close over the same names, even if it has lost its call of `super`.
            mutant.owner.body[:0] = ast.parse(";".join(functions[line].__code__.co_freevars)).body
            home = next(each for each in tree.body if each.lineno <= mutant.owner.lineno <= each.end_lineno)
            functions[line].__code__ = _code_at(_compile([home], module), line, mutant.owner.name)
            return
        before = dict(vars(module))
        later = [each for each in tree.body[tree.body.index(mutant.owner) :] if _is_data(each)]
        exec(_compile(later, module), vars(module))
    changed = {name: vars(module)[name] for name in _names(later) if vars(module)[name] != before[name]}
    for other in [vars(each) for each in sys.modules.values() if type(each) is ModuleType]:
        other.update({name: value for name, value in changed.items() if other.get(name) is before[name]})


def _compile(statements, module):
    return compile(ast.Module(statements, []), module.__file__, "exec")


def _code_at(code, line, name):
    if (code.co_firstlineno, code.co_name) == (line, name):
        return code
    inner = (_code_at(each, line, name) for each in code.co_consts if isinstance(each, CodeType))
    return next(filter(None, inner), None)


def _is_data(statement):
    return isinstance(statement, ast.Assign | ast.AnnAssign) and all(
        name.isupper() and name not in ("T", "TYPE_CHECKING") for name in _names([statement])
    )


def _names(statements):
    targets = [target for each in statements for target in getattr(each, "targets", None) or [each.target]]
    return [node.id for target in targets for node in ast.walk(target) if isinstance(node, ast.Name)]


def _owners(statements, prefix):
    for statement in statements:
        if isinstance(statement, ast.ClassDef):
            yield from _owners(statement.body, f"{statement.name}.")
        elif isinstance(statement, ast.FunctionDef):
            yield prefix + statement.name, statement
        elif not prefix and _is_data(statement):
            yield _names([statement])[0], statement


def _walk(node, statement):
    """Yield each statement, node, field, new value and description."""
    statement = node if isinstance(node, ast.stmt) else statement
    if isinstance(node, ast.Assert | ast.JoinedStr) or _called(node) in _REFUSALS:
        return
    for field, value, change in _changes(node):
        yield statement, node, field, value, change
    for field, held in ast.iter_fields(node):
        for child in [] if field in _NOT_CODE else held if isinstance(held, list) else [held]:
            for new, change in _stand_ins(child, node, is_test=field in ("test", "ifs")):
                value = [new if each is child else each for each in held] if isinstance(held, list) else new
                yield child if isinstance(child, ast.stmt) else statement, node, field, value, change
            if isinstance(child, ast.AST):
                yield from _walk(child, statement)


def _stand_ins(node, parent, is_test):
    """Yield what may take the place of a node."""
    is_truth = isinstance(node, ast.Compare) or isinstance(getattr(node, "op", None), ast.Not)
    if isinstance(node, ast.BoolOp):
        for value in node.values:
            rest = [each for each in node.values if each is not value]
            yield ast.BoolOp(node.op, rest) if rest[1:] else rest[0], f"without `{_text(value)}`"
        if is_test:
            truth = isinstance(node.op, ast.Or)
            yield ast.Constant(truth), f"`{_text(node)}` is {truth}"
    elif is_test or (is_truth and not isinstance(parent, ast.BoolOp)):
        yield from ((ast.Constant(truth), f"`{_text(node)}` is {truth}") for truth in (True, False))
    elif isinstance(node, ast.Constant) and isinstance(node.value, int):
        other = not node.value if isinstance(node.value, bool) else node.value + 1
        yield ast.Constant(other), f"{other} for {node.value} in `{_text(parent)}`"
    elif _has_effect(node):
        yield ast.Pass(), f"skips `{_text(node)}`"


def _changes(node):
    """Yield what may change within a node."""
    if isinstance(node, ast.Compare):
        for at, op in enumerate(node.ops):
            if type(op) in _OTHER:
                ops = [*node.ops[:at], _OTHER[type(op)](), *node.ops[at + 1 :]]
                yield "ops", ops, f"has `{_text(ast.Compare(node.left, ops, node.comparators))}`"
        if isinstance(members := node.comparators[0], ast.Tuple) and isinstance(
            node.ops[0], ast.In | ast.NotIn
        ):
            for member in members.elts:
                rest = ast.Tuple([each for each in members.elts if each is not member], ast.Load())
                yield "comparators", [rest], f"`{_text(node.left)}` is not tried for {_text(member)}"
    elif isinstance(node, ast.BinOp) and type(node.op) in _OTHER:
        op = _OTHER[type(node.op)]()
        yield "op", op, f"has `{_text(ast.BinOp(node.left, op, node.right))}`"
    elif isinstance(node, ast.Dict):
        for at, key in enumerate(node.keys):
            keys = [*node.keys[:at], ast.Constant("absent"), *node.keys[at + 1 :]]
            yield from [("keys", keys, f"has no {key and _text(key)}")] * bool(key)
    elif _called(node) in _OPPOSITE:
        yield (
            "func",
            ast.Name(_OPPOSITE[node.func.id], ast.Load()),
            f"{_OPPOSITE[node.func.id]} for `{_text(node)}`",
        )
    elif _called(node) == "replace":
        for keyword in node.keywords:
            yield (
                "keywords",
                [each for each in node.keywords if each is not keyword],
                f"omits `{_text(keyword)}`",
            )


def _has_effect(node):
    if isinstance(node, ast.Assign):
        return any(isinstance(target, ast.Attribute | ast.Subscript) for target in node.targets)
    return isinstance(node, ast.AugAssign | ast.Delete) or (
        isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)
    )


def _called(node):
    return getattr(node.func, "id", None) if isinstance(node, ast.Call) else None


def _text(node):
    text = ast.unparse(node)
    return text if len(text) <= 70 else text[:67] + "..."
