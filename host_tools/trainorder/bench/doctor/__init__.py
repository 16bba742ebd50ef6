"""`trainorder doctor`: trying each part of a newly wired board, and saying what to change.

Each part has a module with one function, `examine`. It works the part through a `Bench`, asks a `Person` what only
eyes and ears can tell, and returns a `Verdict`. Where it can, it tries a remedy before it recommends it.
"""
