"""Finding one line on published track, and giving each point of it a kilometrage."""

from bisect import bisect_right
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from statistics import fmean
from typing import NoReturn

from trainorder.errors import UserError
from trainorder.network.geodesy import Place, distance_m
from trainorder.network.importing import fitting, following, paths, routing
from trainorder.network.importing.fitting import Section
from trainorder.network.importing.lines import Line
from trainorder.network.importing.rails import Rails, Way
from trainorder.network.importing.routing import OFF_TRACK_M
from trainorder.network.importing.survey import Site
from trainorder.network.model import Point
from trainorder.network.shape import point_at

_SHAPE_M = 2  # within which the points that are kept follow the track
_NOTABLE_JOINT_M = 2
_NOTABLE_OFF_M = 100
_PLATFORMS_M = 30  # points of one name that are this much further from the track are some other thing
_ONE_STATION_M = 1000


@dataclass
class Trace:
    points: list[Point] = field(default_factory=list)  # by true distance
    sections: list[Section] = field(default_factory=list)
    centres_m: list[int] = field(default_factory=list)  # of the ends of those sections
    doubtful: set[int] = field(default_factory=set)  # indexes of sections
    joints: list[tuple[Place, float]] = field(default_factory=list)  # gaps that were joined, and their widths
    detours: list[Place] = field(default_factory=list)  # a point of each way that was chosen by its length
    by_name: list[str] = field(default_factory=list)  # the stations that the track's file located
    remarks: list[str] = field(default_factory=list)


class Tracer:
    def __init__(self, rails: Rails, line: Line) -> None:
        self._rails, self._line, self.trace = rails, line, Trace()
        places = [site.place or self._place_by_name(site) for site in line.sites]
        for site, place in ((line.sites[0], places[0]), (line.sites[-1], places[-1])):
            if place is None:
                raise site.row.problem(
                    "lat",
                    f"is empty, and {rails.published.path} has no one point called {site.name} by the track. To find "
                    f"{line.name} on the track, its ends need coordinates.",
                )
        if len(line.sites) < 2:
            raise line.sites[0].row.problem("line", f"{line.name} has only this location.")
        located = [(site, place) for site, place in zip(line.sites, places, strict=True) if place]
        self._sites = [site for site, _ in located]
        self._stations = [following.Station(site.name, place, site.row.where) for site, place in located]
        legs = [self._best_fitting(*each) for each in enumerate(following.follow(rails, self._stations))]
        self.trace.sections = [self._section(index, path) for index, path in enumerate(legs)]
        along_m = fitting.fit(self.trace.sections)
        doubts = fitting.doubts(self.trace.sections)
        if isinstance(along_m, int):
            self._refuse_misfit(along_m, legs, doubts)
        self.trace.doubtful = set(doubts)
        self.trace.remarks += dict.fromkeys(doubts.values())
        self._question(legs)
        whole = paths.joined(legs)
        joints = ((one, distance_m(one, other)) for one, other in routing.crossed(rails, whole, Way.JOINT))
        self.trace.joints = [joint for joint in joints if joint[1] >= _NOTABLE_JOINT_M]
        self.trace.centres_m = [line.at_m(site) for site in self._sites]
        self.trace.points = _with_kilometrage(whole, along_m, self.trace.centres_m)

    def _place_by_name(self, site: Site) -> Place | None:
        named = self._rails.published.points_named(site.name)
        near = {
            place: min(found.values()) for place in named if (found := self._rails.beside(place, OFF_TRACK_M))
        }
        if not near:
            return None
        if any(paths.apart_m(*pair) > _ONE_STATION_M for pair in combinations(list(near)[:100], 2)):
            self.trace.remarks.append(f"Several places by the track are called {site.name}, so none is used.")
            return None
        lats, lons = zip(
            *(place for place in near if near[place] <= min(near.values()) + _PLATFORMS_M), strict=True
        )
        self.trace.by_name.append(site.name)
        return fmean(lats), fmean(lons)

    def _question(self, legs: list[list[Place]]) -> None:
        for station, point in zip(self._stations, [legs[0][0], *(leg[-1] for leg in legs)], strict=True):
            if (off_m := distance_m(station.place, point)) > _NOTABLE_OFF_M:
                self.trace.remarks.append(
                    f"{station.name} is {off_m:.0f} m from its track, and is taken to be at {paths.written(point)}."
                )
        for station, (before, after) in zip(self._stations[1:], pairwise(legs), strict=False):
            if paths.turns_back(before[-2], after[0], after[1]):
                self.trace.remarks.append(
                    f"The track turns back on itself at {station.name}. Check that trains do."
                )

    def _section(self, index: int, path: list[Place]) -> Section:
        one, other = self._sites[index : index + 2]
        return Section(
            one.name, other.name, self._line.at_m(other) - self._line.at_m(one), paths.lengths_m(path)[-1]
        )

    def _best_fitting(self, index: int, shortest: list[Place]) -> list[Place]:
        """Where the shortest way is too short for the kilometrages and another is right, take that."""
        section = self._section(index, shortest)
        if section.excess_m > -max(section.usual_m, 2 * fitting.SLIDE_M):
            return shortest
        path = routing.detour(self._rails, shortest[0], shortest[-1], section.posted_m, section.usual_m)
        if path is None:
            return shortest
        shared = set(shortest)
        own = [place for place in path if place not in shared] or path
        self.trace.detours.append(via := own[len(own) // 2])
        self.trace.remarks.append(
            f"The shortest way from {section.one} to {section.other} is {-section.excess_m:.0f} m less than their "
            f"kilometrages, so another that fits is taken, by {paths.written(via)}. To be sure of the "
            "way, give the coordinates of a location between them."
        )
        return path

    def _refuse_misfit(self, index: int, legs: list[list[Place]], doubts: dict[int, str]) -> NoReturn:
        sections = self.trace.sections
        if sections[index].excess_m > 0:  # perhaps it went a long way round a gap
            path = following.across_gaps(self._rails, legs[index][:1], {legs[index][-1]: 0})
            fits = not isinstance(fitting.fit([self._section(index, path)]), int)
            if fits and routing.crossed(self._rails, path, Way.GAP):
                raise following.gaps_error(
                    self._rails, self._stations[index], self._stations[index + 1], path
                )
        problems = {text: at for at, text in ({index: fitting.mismatch(sections[index])} | doubts).items()}
        lines = [f"{self._sites[at + 1].row.where}: {text}" for text, at in problems.items()]
        raise UserError(
            "\n".join([*lines[:40], "", *mismatches(self._line.name, sections, {index, *doubts})])
        )


def mismatches(line: str, sections: list[Section], doubtful: set[int]) -> list[str]:
    """Return a table of each section's length, by kilometrage and on the track."""
    names = [f"{each.one} - {each.other}" for each in sections]
    width = max(map(len, [line, *names]))
    return [f"{line:{width}}  Posted km  Track km  Difference"] + [
        f"{name:{width}}  {each.posted_m / 1000:9.3f}  {each.track_m / 1000:8.3f}  {round(each.excess_m):+8} m"
        + "  check" * (index in doubtful)
        for index, (name, each) in enumerate(zip(names, sections, strict=True))
    ]


def _with_kilometrage(path: list[Place], along_m: list[float], centres_m: list[int]) -> list[Point]:
    """`along_m` is how far along the path each of the centres falls."""
    kept = paths.simplified(path, _SHAPE_M)
    lengths_m = paths.lengths_m(path)
    track = [Point(lengths_m[index], *path[index]) for index in kept]
    fitted: dict[int, Point] = {}
    for length_m in [point.km_m for point in track if along_m[0] < point.km_m < along_m[-1]] + along_m:
        after = min(bisect_right(along_m, length_m), len(along_m) - 1)
        share = (length_m - along_m[after - 1]) / (along_m[after] - along_m[after - 1])
        at_m = round(centres_m[after - 1] + share * (centres_m[after] - centres_m[after - 1]))
        fitted[at_m] = point_at(track, length_m)._replace(km_m=at_m)
    return sorted(fitted.values())
