"""The `chip` target: an emulated RP2040, and the parts that are wired to its pins."""
