"""Kilometrage and names as real railways have them, for a generated one. Its track stays exactly where it is."""

import random
from itertools import pairwise

from trainorder.network.posts import Change, Posts

_FIRST_FIGURES_M = (-21_500, -9_400, -400, 0, 10_000, 440_000)
_LONG_ENDINGS = ("Racecourse Road", "Creek Freight Yard East", "Mountain Quarry Siding", "Harbour Junction")


class Plain:
    """A line whose figures are its true distances. Those are in kilometres here."""

    def name(self, name: str) -> str:
        return name

    def figure(self, km: float) -> str:
        return f"{round(km, 3)}"

    def centre(self, km: int) -> str:
        """Return the fields that place a location."""
        return f"km = {km}\n"


class Irregular(Plain):
    """A line with restarts, short and long kilometres, figures that fall or pass zero, and some long names."""

    def __init__(self, seed: int, line: str, centres_km: list[int]) -> None:
        self._seed = seed
        rng = random.Random(f"posts {seed} {line}")
        figure_m, sense = rng.choice(_FIRST_FIGURES_M), rng.choice((1, 1, -1))
        locations: list[tuple[int, list[Change]]] = []
        self._fields = {}
        for km, next_km in pairwise([*centres_km, centres_km[-1]]):
            changes: list[Change] = []
            locations.append((figure_m, changes))
            self._fields[km] = f"km = {figure_m / 1000}\n"
            if centres_km[0] < km < next_km and rng.random() < 0.25:
                ahead_m = rng.choice((0, 0, 46_300, figure_m + 2500))
                changes.append(Change(figure_m, ahead_m))
                self._fields[km] += f"restart_km = {ahead_m / 1000}\n"
                figure_m, sense = ahead_m, rng.choice((1, 1, -1))
            length_m = 1000 * (next_km - km)
            if length_m and rng.random() < 0.5:
                back_m, skipped_m = (
                    figure_m + sense * rng.randrange(100, length_m, 100),
                    rng.choice((770, -300, -1500)),
                )
                changes.append(Change(back_m, back_m + sense * skipped_m))
                self._fields[km] += f"km_changes = [{[each / 1000 for each in changes[-1]]}]\n"
                figure_m += sense * skipped_m
            figure_m += sense * length_m
        self._posts = Posts(locations, 1000 * centres_km[0])

    def name(self, name: str) -> str:
        rng = random.Random(f"name {self._seed} {name}")
        return f"{name} {rng.choice(_LONG_ENDINGS)}" if rng.random() < 0.3 else name

    def figure(self, km: float) -> str:
        at_m = round(1000 * km)
        figure = self._posts.lettered(self._posts.figure(at_m).metres, at_m)
        return (
            f'"{figure}"'
            if len(self._posts.named(figure._replace(which=None))) > 1
            else f"{figure.metres / 1000}"
        )

    def centre(self, km: int) -> str:
        return self._fields[km]
