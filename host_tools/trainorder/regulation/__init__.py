"""Which train goes first. It only advises: every authority is still asked of control, under its rules."""
