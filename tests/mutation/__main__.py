"""Kill each mutant, or find it in `equivalent/`, with the reason why no test could tell it from the real code."""

import argparse
import ast
import gc
import json
import os
import sys
import tempfile
import tomllib
from collections import Counter, defaultdict
from importlib import import_module
from pathlib import Path

import pytest

from mutation import scope, trial
from mutation.mutants import mutants, plant

ROOT = Path(__file__).parents[2]
HINTS = ROOT / ".mutation_cache"  # the test that killed each last time, which is tried first
SURVIVED = ""


def explanations():
    found = defaultdict(dict)
    for path in sorted(Path(__file__).with_name("equivalent").glob("*.toml")):
        for module, reasons in tomllib.loads(path.read_text()).items():
            found[module] |= reasons
    return found


class Hunt:
    """A pytest plugin, which takes over once the tests are collected."""

    def __init__(self, options):
        self._options, self._explained = options, explanations()
        self._modules = {name: import_module(name[:-3].replace("/", ".")) for name in options.modules}
        self.counts = Counter()

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            raise session.Interrupted("the tests could not be collected")
        items = [item for item in session.items if not any(word in item.nodeid for word in scope.LEFT_OUT)]
        paths = {module.__file__ for module in self._modules.values()}
        self._functions = trial.functions_in(paths)
        self._folders = session.config._tmp_path_factory
        self._folders.getbasetemp()  # or each fork would clear it
        gc.freeze()
        baseline = trial.Fork(lambda: trial.trace(items, paths))
        os.wait()
        self._reaches = baseline.result()
        for name in self._modules:
            self._hunt(name, [item for item in items if item.nodeid.startswith(scope.TESTS_OF[name])])
        return True

    def _hunt(self, name, items):
        module, hints = self._modules[name], HINTS / f"{name.replace('/', '.')}.json"
        tree = ast.parse(Path(module.__file__).read_text())
        before = json.loads(hints.read_text()) if hints.exists() else {}
        every = mutants(tree)
        waiting = [each for each in every if self._is_wanted(name, each, before)][::-1]
        killers, kills, running = {}, Counter(), {}
        while waiting or running:
            if waiting and len(running) < self._options.jobs:
                mutant = waiting.pop()
                tests = self._tests_for(mutant, module.__file__, items, before.get(mutant.name), kills)
                fork = trial.Fork(lambda: self._try(mutant, tree, module, tests))  # noqa: B023
                running[fork.pid] = (fork, mutant)
                continue
            fork, mutant = running.pop(os.wait()[0])
            killers[mutant.name] = killer = "a time limit" if (result := fork.result()) is None else result
            kills.update([(mutant.owner, killer), killer])
        HINTS.mkdir(exist_ok=True)
        hints.write_text(json.dumps(before | killers, indent=0))
        self._report(name, every, killers)

    def _is_wanted(self, name, mutant, before):
        is_settled = before.get(mutant.name) or mutant.name in self._explained[name]
        return self._options.only in mutant.name and not (self._options.again and is_settled)

    def _tests_for(self, mutant, path, items, hint, kills):
        """Return those that reach it, the likeliest first."""

        def reaches(item):
            lines = self._reaches[item.nodeid].lines.get(path, set())
            return not lines.isdisjoint(mutant.lines) or not mutant.is_in_function

        def turn(item):
            name, reach = item.nodeid, self._reaches[item.nodeid]
            promise = (
                1 + 4 * kills[mutant.owner, name] + kills[name] / 4 + len(reach.lines.get(path, ())) / 20
            )
            return name != hint, reach.cost_s / promise**2

        return sorted(filter(reaches, items), key=turn)

    def _try(self, mutant, tree, module, tests):
        plant(mutant, tree, module, self._functions[module.__file__])
        # pytest lists its base folder for every `tmp_path`, so one that all mutants shared would grow ever slower.
        with tempfile.TemporaryDirectory(dir=self._folders.getbasetemp()) as own:
            self._folders._basetemp = Path(own)
            return trial.first_to_fail(tests, self._reaches)

    def _report(self, name, every, killers):
        reasons = self._explained[name]
        alive = [each for each in every if killers.get(each.name) == SURVIVED]
        unexplained = [each for each in alive if each.name not in reasons]
        stale = reasons.keys() - {each.name for each in every if not killers.get(each.name)}
        counts = {
            "mutants": len(killers),
            "killed": len(killers) - len(alive),
            "equivalent": len(alive) - len(unexplained),
        }
        counts |= {"unexplained": len(unexplained), "stale explanations": len(stale)}
        self.counts.update(counts)
        print(f"{name}: {_in_words(counts)}")
        for mutant in unexplained:
            print(f"  line {mutant.lines[0]}: {json.dumps(mutant.name, ensure_ascii=False)}")
        print(
            "".join(f"  killed or gone: {json.dumps(each)}\n" for each in sorted(stale)), end="", flush=True
        )


def _in_words(counts):
    return ", ".join(f"{count} {what}" for what, count in counts.items() if count or what == "unexplained")


def main():
    parser = argparse.ArgumentParser(prog="mutation", description=__doc__)
    parser.add_argument(
        "modules", nargs="*", metavar="MODULE", help="the end of a path, such as control/conflicts.py"
    )
    parser.add_argument(
        "--again", action="store_true", help="try only those that are new, or were left unexplained"
    )
    parser.add_argument("--only", default="", metavar="TEXT", help="try only those with this in their names")
    parser.add_argument("--tests", nargs="+", metavar="PATH", help="try only these of the module's tests")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    options.modules = [name for name in scope.TESTS_OF if name.endswith(tuple(options.modules) or "")]
    if not options.modules:
        parser.error("no such module is in tests/mutation/scope.py")
    os.chdir(ROOT)
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    hunt, paths = (
        Hunt(options),
        options.tests or sorted({path for name in options.modules for path in scope.TESTS_OF[name]}),
    )
    with tempfile.TemporaryDirectory() as scratch:
        quiet = ["-qq", "-s", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]
        status = pytest.main([*quiet, f"--basetemp={scratch}/tests", *paths], [hunt])
    print(f"In all: {_in_words(hunt.counts)}")
    return status or int(bool(hunt.counts["unexplained"] or hunt.counts["stale explanations"]))


sys.exit(main())
