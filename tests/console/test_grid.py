"""Where the schematic puts each location and section."""

from collections import Counter

from shapes import SHAPES, railway, tangle
from trainorder.console.grid import lay_out
from trainorder.data import DEMO_NETWORK
from trainorder.network.load import load_network
from trainorder.network.model import END_NAMES


def places(network):
    return {cell.name: (cell.column, cell.lane) for cell in lay_out(network).cells}


def test_a_branch_starts_below_the_section_that_it_leaves_towards():
    found = places(load_network(DEMO_NETWORK))
    assert [found[name] for name in ("ASHGROVE", "FINCH JUNCTION", "GALAH", "LORIKEET", "NUMBAT MINE")] == [
        (0, 0),
        (5, 0),
        (6, 0),
        (6, 1),
        (8, 1),
    ]


def test_a_longer_second_route_pushes_its_far_junction_along():
    found = places(railway(*SHAPES["a longer second route"]))
    assert [found[name] for name in "BHIJD"] == [(1, 0), (2, 1), (3, 1), (4, 1), (5, 0)]


def test_a_main_line_stays_on_top_of_a_longer_branch():
    found = places(railway(*SHAPES["a branch longer than its main line"]))
    assert [found[name] for name in "HDABC"] == [(0, 1), (4, 1), (4, 0), (5, 0), (6, 0)]


def test_of_two_branches_the_earlier_passes_outside_the_later():
    found = places(railway(*SHAPES["branches both ways"]))
    assert found["J"][1] == 1 and found["I"][1] in (2, -1)


def test_each_section_leaves_by_its_own_end_and_has_its_lane_to_itself():
    for seed in range(150):
        network = tangle(seed)
        grid = lay_out(network)
        cells = {cell.name: cell for cell in grid.cells}
        assert sorted(sorted(link.ends) for link in grid.links) == sorted(
            [name, other] for name, place in network.locations.items() for other in place.legs if name < other
        )
        taken = Counter((cell.column, cell.lane) for cell in grid.cells)
        for link in grid.links:
            gaps = []
            for name, other, way in zip(link.ends, link.ends[::-1], link.ways, strict=True):
                end = END_NAMES[network.locations[name].legs[other].end]
                assert (way < 0) == (end == cells[name].left), seed
                gaps.append(cells[name].column + (way > 0))
            taken.update((column, link.lane) for column in range(min(gaps), max(gaps)))
        assert max(taken.values()) == 1, seed
