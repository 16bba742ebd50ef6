"""A cross, arranged in one action.

An arrangement is only the officer's plan. It holds no track and permits nothing. Each order in it is proposed when the
rules would allow it, and is an ordinary order that the officer reads and issues.

`meeting` finds where trains could cross, `arranging` chooses their roads, `lapsing` follows what happens to them,
`proposing` says which orders are due, and `arrangement` keeps it all with the journal.
"""
