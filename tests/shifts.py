"""A soak's shift on the demo line, for tests that give it lines one at a time."""

from contextlib import contextmanager

from trainorder.radio.profile import wire
from trainorder.verify.soak.script import Script, read_line


@contextmanager
def two_cabs(role):
    """Unit A has this role, and unit B is a plain cab. The shift gains `play` and `findings`."""
    script = Script("demo", 1, wire(9600), {"A": role, "B": "cab"})
    with script.begin() as shift:

        def play(*lines):
            for line in lines:
                read_line(line, shift.world.network, script.units)(shift)
                shift.world.settle()

        shift.play, shift.findings = play, shift.checker.findings
        yield shift
