"""Reading a line's `track`: its points, each a kilometrage, a latitude and a longitude."""

from bisect import bisect_left, bisect_right
from itertools import pairwise

from trainorder.network.entries import Entry, as_figure, unquoted
from trainorder.network.geodesy import distance_m
from trainorder.network.model import Network, Point
from trainorder.network.shape import point_at

# Kilometre posts are not a survey, and a deviation leaves a long or short kilometre behind it.
# It is 5%, and the most by which a length differs on a sphere, on which some files were measured.
TOLERANCE = 0.056
SLACK_M = 20
MOST_LATITUDE = 80
_USUAL_M, _USUAL_SHARE = 100, 0.006  # a survey's error, and a sphere's
_SHORTFALL_M = 100  # by which a track may stop short of its first or last location


def read_track(line: Entry, centres_m: list[float]) -> list[Point]:
    rows = line.values.get("track", [])
    if not isinstance(rows, list) or len(rows) == 1:
        line.problem("track", "must list at least two points, each as [km, latitude, longitude].")
        return []
    points = []
    for number, row in enumerate(rows, 1):
        values = [unquoted(value) for value in row] if isinstance(row, list) else []
        numbers = len(values) == 3 and all(type(value) in (int, float) for value in values[1:])
        figure = as_figure(values[0]) if numbers else None
        if not (figure and abs(values[1]) <= MOST_LATITUDE and abs(values[2]) <= 180):
            line.problem(
                "track",
                f"point {number} is not [km, latitude, longitude] within {MOST_LATITUDE} degrees of the equator.",
            )
            return []
        if (at_m := line.place(f"track, point {number}", figure)) is None:
            return []
        points.append(Point(at_m, values[1], values[2]))
    points.sort()
    for one, other in pairwise(points):
        rail_m, straight_m = other.km_m - one.km_m, distance_m(one[1:], other[1:])
        if abs(one.lon - other.lon) > 180:
            line.problem(
                "track", f"crosses longitude 180 after {_km(line, one)}, which a unit cannot follow."
            )
            return []
        if not rail_m or abs(straight_m - rail_m) > rail_m * TOLERANCE + SLACK_M:
            remedy = (
                "Check their coordinates, or state a long kilometre in km_changes."
                if straight_m > rail_m
                else "Add points for the curves between, or state a short kilometre in km_changes."
            )
            line.problem(
                "track",
                f"the points at {_km(line, one)} and {_km(line, other)} are {rail_m:.0f} m apart by rail, and "
                f"{straight_m:.0f} m in a straight line. {remedy}",
            )
            return []
    covered = [
        points[0].km_m - _SHORTFALL_M <= centre <= points[-1].km_m + _SHORTFALL_M
        for centre in centres_m
        if points
    ]
    if not all(covered):
        line.problem(
            "track",
            f"runs from {_km(line, points[0])} to {_km(line, points[-1])}, and must reach every location.",
        )
    return points


def doubts(network: Network) -> list[str]:
    """Say where a track is not as long as its kilometrage, although every step is within the tolerance."""
    found = []
    for line, track in network.tracks.items():
        distances_m = [point.km_m for point in track]
        for (low_m, one), (high_m, other) in pairwise(network.along(line)):
            inner = track[bisect_right(distances_m, low_m) : bisect_left(distances_m, high_m)]
            steps = [
                (first.km_m, second.km_m, distance_m(first[1:], second[1:]) - (second.km_m - first.km_m))
                for first, second in pairwise((point_at(track, low_m), *inner, point_at(track, high_m)))
            ]
            # The difference may be in one step, or spread over the section.
            whole = low_m, high_m, sum(excess_m for _, _, excess_m in steps)
            worst = max(steps, key=lambda step: abs(step[2]))
            for from_m, to_m, excess_m in (worst, whole):
                if abs(excess_m) > _USUAL_M + _USUAL_SHARE * (to_m - from_m):
                    cause = (
                        "a long kilometre" if excess_m > 0 else "a short kilometre, or curves with no points"
                    )
                    found.append(
                        f"line {line}, {one} - {other}: from km {network.km(round(from_m))} to "
                        f"{network.km(round(to_m))} the track is {abs(excess_m):.0f} m "
                        f"{'longer' if excess_m > 0 else 'shorter'} than its kilometrage, so a GPS position there may "
                        f"be wrong by that much. That may be {cause}. State a kilometre's length in km_changes."
                    )
                    break
    return found


def _km(line: Entry, point: Point) -> str:
    return f"km {line.posted(round(point.km_m))}"
