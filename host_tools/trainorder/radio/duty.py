"""What a duty cycle leaves room for."""

from orderlink.air import Air, Timing
from trainorder.radio.agenda import BARE_BYTES, LONGEST_POLL_MS


def cautions(timing: Timing, units: int) -> list[str]:
    """Return a caution, if one base station could not keep in touch with that many idle units."""
    *_, duty_permille = timing
    air = Air(timing, 0)
    air.paid_ms = 0
    air.pay(BARE_BYTES, 0)
    if not duty_permille or (most := LONGEST_POLL_MS // air.paid_ms) >= max(units, 1):
        return []
    served = f"{most} idle {'unit' if most == 1 else 'units'} at most" if most else "no unit"
    return [
        f"Caution: with this radio and a duty cycle of {duty_permille / 10:g}%, a base station can keep in touch "
        f"with {served}. Use a faster air rate, or a band with a higher limit."
    ]
