"""Tests that run under MicroPython as well as CPython, and so use plain asserts and no pytest."""
