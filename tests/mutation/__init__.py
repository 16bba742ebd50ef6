"""Mutation testing of control's rules, the link and the unit's authority logic: `make mutate`.

A mutant is swapped into a forked test run that is already collected, and meets only the tests that reach its line.
Unlike mutmut, this also reaches properties, constants and transition tables, which is where much of the logic is.
"""
