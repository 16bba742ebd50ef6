"""The tables of manifests, of actual running, and of past decisions."""

import re
import unicodedata

from orderlink.fields import MAX_BRAKE_PERCENT, MIN_BRAKE_PERCENT, is_name
from trainorder.inputs import units
from trainorder.inputs.headings import Column, Form
from trainorder.inputs.rows import Row
from trainorder.inputs.spelling import words
from trainorder.inputs.when import clock_minutes
from trainorder.planning.contests import LAST_RESORT
from trainorder.planning.model import Entitlement, Manifest, Outcome, Running
from trainorder.planning.reading import cells
from trainorder.planning.reading.cells import Table, whole

MANIFESTS = Form(
    "manifests",
    (
        cells.DATE,
        cells.TRAIN,
        Column("locomotives", "locomotive, locos, loco", "locomotive numbers, engines"),
        Column(
            "vehicles",
            "number of vehicles, wagons",
            "number of wagons, vehicle count, wagon count",
            figures=True,
        ),
        Column(
            "gross_mass_t",
            "gross mass, mass, tonnes",
            "weight, gross weight, tonnage, gross tonnage, gross tonnes, total mass, total weight",
            units.TONNE,
        ),
        Column("passenger_capacity", "passengers, capacity, seats", "seating capacity", figures=True),
        Column("dangerous_goods", "dg", "hazardous goods, hazmat, dg class"),
        cells.ORIGIN,
        cells.DESTINATION,
        Column(
            "brake_percent",
            "brake percentage, braked weight percentage",
            "brakes, brake, braking, braked percent",
            units.PERCENT,
        ),
        Column("atp", "automatic train protection, atp fitted"),
        Column("defects", "outside specification, non conformances"),
    ),
    ("date", "train"),
    most_rows=20_000,
    about="train manifest",
    also="train manifests",
)
RUNNING = Form(
    "running",
    (
        cells.DATE,
        cells.TRAIN,
        cells.HOLDER,
        cells.ENTITLEMENT,
        Column("outcome", "result, status"),
        Column("planned_departs", "planned departure, scheduled departure", "due out", figures=True),
        Column("planned_arrives", "planned arrival, scheduled arrival", "due in", figures=True),
        Column("departed", "actual departure", "actual departed, left, departure", figures=True),
        Column("arrived", "actual arrival", "actual arrived, arrival", figures=True),
    ),
    ("date", "train"),
    most_rows=20_000,
    about="time",
    also="actual running",
)
# It is last week's report, so it has that report's other columns too.
DECISIONS = Form(
    "decisions",
    tuple(map(Column, ("won_by", "lost_by", "principle", "departs", "won_train", "lost_train", "reason"))),
    ("won_by", "lost_by", "principle"),
    most_rows=20_000,
)
_USUAL_VEHICLE_T = 5, 250  # the mean, from an empty flat wagon to a loaded ore car and more
_OUTCOMES = {"operated": Outcome.RAN, "cancelled": Outcome.CANCELLED, "canceled": Outcome.CANCELLED}
_EARLY_MIN = 360  # a time that is earlier than this before the one that it should follow is on the next day


def manifests(table: Table) -> list[Manifest]:
    found = []
    seen: dict[object, str] = {}
    for row in table.rows(("date",)):
        day, train = table.day(row), cells.train_number(row)
        origin = table.place(row, "origin", required=False)
        cells.check_new(row, seen, (day, train, origin), f"a manifest for train {train} on {day}")
        mass_t, vehicles = row.measure("gross_mass_t"), whole(row, "vehicles", 0, 999)
        if mass_t and vehicles and not _USUAL_VEHICLE_T[0] <= mass_t / vehicles <= _USUAL_VEHICLE_T[1]:
            table.doubt(
                row,
                "gross_mass_t",
                f"{float(mass_t):,g} t is unusual for {vehicles} vehicles. Check its unit.",
            )
        goods = row.cells.get("dangerous_goods", "")
        found.append(
            Manifest(
                day,
                train,
                _locomotives(row),
                vehicles,
                float(mass_t) if mass_t and mass_t > 0 else None,
                whole(row, "passenger_capacity", 0, 9999),
                "none" if words(goods) in ("none", "nil") else row.text("dangerous_goods"),
                origin,
                table.place(row, "destination", required=False),
                row.rounded("brake_percent", MIN_BRAKE_PERCENT, MAX_BRAKE_PERCENT, up=False),
                cells.flag(row, "atp"),
                "" if words(row.text("defects")) == "no" else row.text("defects"),
            )
        )
    return found


def running(tables: list[Table], held: list[Entitlement]) -> list[Running]:
    found = []
    seen: dict[object, str] = {}
    named, holders = cells.current(held), cells.Spellings(each.holder for each in held)
    timetabled: dict[str, list[Entitlement]] = {}
    for each in held:
        timetabled.setdefault(each.train, []).extend([each] if each.days else [])
    for table in tables:
        for row in table.rows(("date", "planned_departs", "planned_arrives", "departed", "arrived")):
            day, train, own = table.day(row), cells.train_number(row), cells.entitlement_named(row, named)
            own = own or next((each for each in timetabled.get(train, ()) if each.runs_on(day)), None)
            holder = own.holder if own else holders.of(row.text("holder"))
            departs = table.calendar.moment(row, "planned_departs", day)
            cells.check_new(row, seen, (day, train, departs), f"the running of train {train} on {day}")
            departed = table.calendar.moment(row, "departed", day, departs and departs - _EARLY_MIN)
            arrived = table.calendar.moment(row, "arrived", day, departed or departs)
            if departed and arrived and arrived < departed:
                table.doubt(row, "arrived", "is before the train departed. Check both.")
            found.append(
                Running(
                    day,
                    train,
                    holder,
                    own.name if own else "",
                    cells.one_of(row, "outcome", Outcome, _OUTCOMES, Outcome.RAN),
                    departs,
                    table.calendar.moment(row, "planned_arrives", day, departs),
                    departed,
                    arrived,
                    all(
                        clock_minutes(row.text(column) or "0:00") is not None
                        for column in ("departed", "arrived")
                    ),
                )
            )
    return found


def favoured(table: Table, held: list[Entitlement]) -> list[tuple[str, str]]:
    holders = cells.Spellings(each.holder for each in held)
    return [
        (holders.of(row.text("won_by", True)), holders.of(row.text("lost_by", True)))
        for row in table.rows()
        if words(row.text("principle")) == LAST_RESORT
    ]


def _locomotives(row: Row) -> tuple[str, ...]:
    text = unicodedata.normalize("NFKC", row.text("locomotives")).upper()
    several = re.match(r"\d{3}[ ,]|\d+ ", text)  # and not one number with its thousands marked
    names = (
        [number] if not several and (number := cells.number_in(text)) else re.findall(r"[^\s,;+/&]+", text)
    )
    if odd := [name for name in names if not is_name(name) or not name.strip("0")]:
        raise row.problem("locomotives", f"{odd[0]!r} is not a number of up to eight letters and digits.")
    return tuple(names)
