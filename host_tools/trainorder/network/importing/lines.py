"""A table's lines, with each location at its true distance along its line."""

from trainorder.network.importing.survey import Site, posts_of
from trainorder.network.model import fold
from trainorder.network.posts import Figure

Pair = tuple[int, int]  # true distances, the lesser first


class Line:
    def __init__(self, name: str, sites: list[Site]) -> None:
        self.name, self.sites = name, sites
        self.posts = posts_of(sites)
        self._is_plain = not any(site.changes or site.km < 0 for site in sites)
        self._index = {id(site): index for index, site in enumerate(sites)}
        self._named = {fold(site.name): site for site in reversed(sites)}

    def named(self, name: str) -> Site | None:
        return self._named.get(fold(name))

    def at_m(self, site: Site) -> int:
        return self.posts.centres_m[self._index[id(site)]]

    def beside(self, site: Site) -> list[Site]:
        at = self._index[id(site)]
        return [self.sites[index] for index in (at - 1, at + 1) if 0 <= index < len(self.sites)]

    def room_m(self, site: Site) -> int:
        """Return the distance to the nearest other location."""
        return min((abs(self.at_m(other) - self.at_m(site)) for other in self.beside(site)), default=9000)

    def pair(self, site: Site, sign: str) -> Pair | None:
        """Return two signs that the table gives. Without a letter, a repeated figure means the nearest place."""
        given = site.signs.get(sign)
        if given is None:
            return None
        one, other = (self._nearest(site, sign, figure) for figure in given)
        return min(one, other), max(one, other)

    def above_zero(self, at_m: int) -> int:
        """Keep an assumed sign from a kilometrage below zero, on a line that has none."""
        return self.posts.places(0)[0] if self._is_plain and self.posts.figure(at_m).metres < 0 else at_m

    def _nearest(self, site: Site, sign: str, figure: Figure) -> int:
        places = self.posts.places(figure.metres) if figure.which is None else self.posts.named(figure)
        if not places:
            raise site.row.problem(
                f"{sign}_from", f"km {figure} names no place: {self.posts.why_not(figure)}."
            )
        return min(places, key=lambda at_m: abs(at_m - self.at_m(site)))
