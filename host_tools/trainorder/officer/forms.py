"""Orders and TOAs as pages to print, on which a receiver writes what is dictated."""

from html import escape

from trainorder.control.control import Control
from trainorder.control.degraded import paper
from trainorder.control.degraded.paper import Box
from trainorder.control.toas import voice, wire
from trainorder.errors import UserError
from trainorder.officer.labels import label

STYLE = (
    "@page{size:A4;margin:15mm}body{font:12pt sans-serif;max-width:180mm;margin:auto}table{width:100%;"
    "border-collapse:collapse}th,td{border:1px solid;padding:2.2mm;text-align:left}th{width:62mm;font-weight:normal}"
    "td{font-weight:bold}small{color:#444}"
)
_TOA_TITLE = "Track Occupancy Authority"
_ORDER_BOXES = (  # noqa: SIM905
    "number train loco from to at via limit road access1 report1 code1 report2 code2 report3 code3 cross caution "
    "speed1 speed2 note1 note2 fulfil supplementary"
).split()
_TOA_BOXES = "toa track end1 end2 site1 site2 protect speed1 until staffs blocking code".split()  # noqa: SIM905
# Filled in later, by the holder (TOA-11, TOA-15).
_LATER = (
    "Extended until, and by whom",
    "Suspended at",
    "Reinstated at",
    "Handed over to",
    "Restriction, or none",
    "Fulfilled at",
)


def order_form(control: Control, train: str) -> str:
    """Return the form of a train's latest order."""
    orders = control.state.orders_of(control.state.train(train))
    if not orders:
        raise UserError(f"Train {train} has no order. For a blank form, run: trainorder form")
    order = orders[-1]
    title = "Shunt Order" if order.is_shunt else "Train Order"
    return _page(title, paper.boxes(order, control.state, control.secret), control.words(order))


def toa_form(control: Control, number: int) -> str:
    state, secret, toa = control.state, control.secret, control.state.toa(number)
    if not toa.pieces or toa.is_twa:
        raise UserError(f"{toa.title} has not been issued. For a blank form, run: trainorder form --toa")
    return _page(_TOA_TITLE, voice.boxes(state, secret, toa), wire.words(state, secret, toa), _LATER)


def blank_order_form() -> str:
    return _page("Train Order", [Box(name) for name in _ORDER_BOXES], [])


def blank_toa_form() -> str:
    return _page(_TOA_TITLE, [Box(name) for name in _TOA_BOXES], [], _LATER)


def _page(title: str, found: list[Box], words: list[str], later: tuple[str, ...] = ()) -> str:
    """Return a page to print. Codes, and the rows in `later`, are left for the receiver to write in."""
    rows = "".join(
        f"<tr><th>{escape(label(box))} <small>{box.name}</small></th>"
        f"<td>{'' if box.is_code else escape(box.value)}</td></tr>"
        for box in found
    )
    signing = "".join(
        f"<tr><th>{heading}</th><td></td></tr>"
        for heading in ("Issued by", "Received by", "Read back at, date and time", *later)
    )
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title><style>{STYLE}</style>'
        f"<h1>{escape(title)}</h1><p>{escape(' '.join(words))}</p><table>{rows}{signing}</table>"
        "<p><small>Not an authority until control says that the read-back is correct. A prototype's form, not for "
        "railway service.</small></p></html>\n"
    )
