"""The automatic controller: it works a Daily Train Plan through the officer's own commands."""
