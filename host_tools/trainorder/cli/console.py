"""`trainorder console`: control and a bench, worked from a browser."""

import argparse
import tempfile
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path

from trainorder.bench.painter import Painter
from trainorder.cli import options, serving
from trainorder.data import CONSOLE_SCENARIO, DEMO_NETWORK, DEMO_WEEK
from trainorder.errors import UserError
from trainorder.inputs.when import DAY_MIN, clock_minutes, minute_at
from trainorder.network.compile import fingerprint
from trainorder.network.load import load_network
from trainorder.planning.plan import Daily
from trainorder.planning.reading import load_daily
from trainorder.radio.keys import Keys
from trainorder.radio.ports import Ports
from trainorder.radio.profile import Profile, wire
from trainorder.sim.live import depot, last_radio, planned
from trainorder.sim.live.bench import Bench
from trainorder.sim.live.depot import Depot
from trainorder.sim.live.world import LiveWorld, Site
from trainorder.sim.scenario.loading import Scenario, load_scenario

_LEAD_MIN = 5


def add_to(commands: options.Commands) -> None:
    parser = options.command(commands, "console", "work the railway from a browser")
    options.add_railway(parser, required=False)
    parser.add_argument(
        "--journal", type=Path, metavar="FILE", help="default: console.journal, or with --plan, day.journal"
    )
    options.add_stations(parser, required=False)
    options.add_capture(parser)
    parser.add_argument(
        "--scenario", type=Path, metavar="FILE", help="play this on a new railway, to be watched"
    )
    parser.add_argument(
        "--target",
        choices=("virtual", "sim"),
        default="virtual",
        help="what virtual units run on (default: virtual)",
    )
    serving.add_address(parser, "its TCP port (default: 7503, if free)")
    day = parser.add_argument_group("a planned day, with the automatic controller")
    options.add_day(day, None)
    day.add_argument("--at", type=_clock, metavar="HH:MM", help="begin with the trains that start after this")
    parser.set_defaults(run=_console)


def _console(arguments: argparse.Namespace) -> int:
    # These are slow to import, and most commands do not need them.
    from trainorder.console.lessons.classroom import Classroom
    from trainorder.console.server import Server, listen

    scenario = load_scenario(arguments.scenario) if arguments.scenario else None
    if scenario and (arguments.network or arguments.port):
        raise UserError(
            "A scenario names its own network and units. Give --scenario without --network or --port."
        )
    if arguments.plan and (scenario or arguments.network):
        raise UserError(
            "A plan names its own network and trains. Give --plan without --scenario or --network."
        )
    if not arguments.plan and (arguments.date or arguments.at is not None or arguments.no_delays):
        raise UserError("--date, --at and --no-delays go with --plan.")
    journal = arguments.journal or Path("day.journal" if arguments.plan else "console.journal")
    kept = None if scenario else planned.kept_in(Depot(journal))
    daily = kept.daily() if kept else arguments.plan and load_daily(arguments.plan, arguments.date)
    if journal.exists() and not (arguments.network or scenario or daily):
        _check_is_on_demo(journal)
    radio = options.given_radio(arguments) or (scenario.radio if scenario else None)
    recalled = None if radio or not journal.exists() else last_radio.recall(Depot(journal))
    with ExitStack() as stack:
        listener = stack.enter_context(listen(arguments.host, arguments.listen))
        site = _site(arguments, journal, radio or recalled or wire(), scenario, daily, stack)
        world = stack.enter_context(LiveWorld(site))
        if scenario and not world.is_new:
            raise UserError(f"{world.site.journal}: has a railway already, and a scenario needs a new one.")
        bench = Bench(world, scenario.network_file if scenario else arguments.network or DEMO_NETWORK)
        if daily:
            bench.work_day(_day(arguments, world, daily, kept), daily)
        elif scenario:
            world.begin(lambda: _play(bench, scenario))
        elif world.is_new and not arguments.port and arguments.network in (None, DEMO_NETWORK):
            bench.play(load_scenario(CONSOLE_SCENARIO))
        last_radio.remember(world.depot, world.profile)
        office = stack.enter_context(closing(Classroom(bench, stack.enter_context(Painter()))))
        server = stack.enter_context(Server(office, listener, arguments.host))
        began = "A new railway" if world.is_new else "Carrying on"
        print(f"{world.network.name}. {began}, in the journal {world.site.journal}. Ctrl-C stops it.")
        if recalled and recalled != wire():
            print(f"The radio is {recalled.title}, as at the last start. To change it, give --radio.")
        serving.announce(server.address, server.is_local)
        if arguments.port:
            print(*options.about_radio(arguments, world.profile, len(world.site.keys.addresses())), sep="\n")
        with suppress(KeyboardInterrupt):
            world.run()
        world.save()
    return 0


def _check_is_on_demo(journal: Path) -> None:
    """A railway with no trains may change its network, but not because an option was forgotten."""
    saved = Depot(journal).read(depot.FILE, depot.Saved)
    if saved and saved.network != fingerprint(load_network(DEMO_NETWORK)):
        raise UserError(
            f"{journal}: was last run on a different network. Give that one with --network, or name a new --journal."
        )


def _clock(text: str) -> int:
    if (minutes := clock_minutes(text)) is None or minutes >= DAY_MIN:
        raise argparse.ArgumentTypeError(f"{text!r} is not a time such as 06:30")
    return minutes


def _day(
    arguments: argparse.Namespace, world: LiveWorld, daily: Daily, kept: planned.Kept | None
) -> planned.Kept:
    """Return the day that the journal has, or begin one."""
    folder = str(arguments.plan.resolve()) if arguments.plan not in (None, DEMO_WEEK) else ""
    seed = None if arguments.no_delays else arguments.seed
    asked = planned.Kept(folder, arguments.date or daily.day, arguments.rulebook, seed)
    if kept and arguments.plan and not asked.is_same_day(kept):
        raise UserError(
            f"{world.site.journal}: is part of the way through another day ({kept.day}, {kept.rulebook}). Name a new "
            "--journal, or to carry on, give this one without --plan."
        )
    if kept is None and not world.is_new:
        raise UserError(f"{world.site.journal}: has a railway already, and a plan needs a new one.")
    if kept is None and arguments.port and not 0 <= world.utc_s() // 60 - daily.starts < DAY_MIN:
        raise UserError(f"Real units keep real time, so the plan's day must be today, and not {daily.day}.")
    return kept or asked


def _site(
    arguments: argparse.Namespace,
    journal: Path,
    radio: Profile,
    scenario: Scenario | None,
    daily: Daily | None,
    stack: ExitStack,
) -> Site:
    ports = (
        stack.enter_context(Ports(arguments.port, options.baud_of(arguments, radio), print))
        if arguments.port
        else None
    )
    capture = stack.enter_context(options.capture_of(arguments, print, journal=journal))
    network = scenario.network if scenario else load_network(arguments.network or DEMO_NETWORK)
    site = Site(network, journal, Keys(arguments.keys), arguments.target, radio, ports=ports, capture=capture)
    if daily:
        first = min((working.path.departs for working in daily.workings), default=daily.starts)
        begins = (
            first - _LEAD_MIN
            if arguments.at is None
            else minute_at(daily.day, arguments.at, daily.line.network.timezone)
        )
        return replace(site, network=daily.line.network, start_utc_s=60 * begins)
    if scenario is None:
        return site
    if arguments.journal is None:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="trainorder-")))
        site = replace(site, journal=folder / "scenario.journal", keys=Keys(folder / "keys"))
    return replace(site, stations=scenario.stations, loss=scenario.loss, start_utc_s=scenario.start_utc_s)


def _play(bench: Bench, scenario: Scenario) -> None:
    if bench.play(scenario):
        bench.remark = "The scenario passed."
    print(bench.remark)
