"""Crews that work by themselves: what the people of `sim.people` do next when nobody tells them."""
