"""The mutants of `make mutate` do change the running code."""

import ast
from types import ModuleType

import pytest

from mutation.mutants import mutants, plant

SOURCE = """
MARGIN_M = 50

def fits(train_m, loop_m, is_clear):
    if is_clear and train_m + MARGIN_M <= loop_m:
        return True
    return False
"""
TRAINS = [(100, 150, True), (101, 150, True), (100, 150, False)]
ANSWERS = {
    "MARGIN_M: 51 for 50 in `MARGIN_M = 50`": [False, False, False],
    "fits: without `is_clear`": [True, False, True],
    "fits: without `train_m + MARGIN_M <= loop_m`": [True, True, False],
    "fits: `is_clear and train_m + MARGIN_M <= loop_m` is False": [False, False, False],
    "fits: has `train_m + MARGIN_M < loop_m`": [False, False, False],
    "fits: has `train_m - MARGIN_M`": [True, True, False],
    "fits: False for True in `return True`": [False, False, False],
    "fits: True for False in `return False`": [True, True, True],
}


def test_each_small_change_is_listed():
    assert {mutant.name for mutant in mutants(ast.parse(SOURCE))} == ANSWERS.keys()


@pytest.mark.parametrize("name", ANSWERS)
def test_a_planted_mutant_reaches_those_who_had_imported_the_function(name):
    module, tree = ModuleType("loops"), ast.parse(SOURCE)
    module.__file__ = "loops.py"
    exec(compile(tree, module.__file__, "exec"), vars(module))
    fits = module.fits
    assert [fits(*train) for train in TRAINS] == [True, False, False]
    mutant = next(each for each in mutants(tree) if each.name == name)
    plant(mutant, tree, module, {fits.__code__.co_firstlineno: fits})
    assert [fits(*train) for train in TRAINS] == ANSWERS[name]
