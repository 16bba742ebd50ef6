"""The buzzer, which the firmware sounds by holding its pin high."""

from trainorder.bench.doctor.parties import Bench, Person, Verdict, agrees, gp

_TONE_HZ = 2000


def examine(bench: Bench, person: Person, pin: int) -> Verdict:
    def sounds(level: int, tone_hz: int, question: str) -> bool:
        bench.drive(pin, level, tone_hz)
        return agrees(person, question)

    when_high = sounds(1, 0, "Is the buzzer sounding?")
    when_low = sounds(0, 0, "Is it sounding now?")
    if when_high and not when_low:
        return Verdict()
    if when_high:
        fault = (
            f"It never stops. Check that its transistor is not bridged, and that the base goes to {gp(pin)}."
        )
    elif when_low:
        fault = f"It sounds while {gp(pin)} is low, and must sound while it is high. Switch it with an NPN transistor."
    elif sounds(0, _TONE_HZ, "And now?"):
        fault = "It is a passive buzzer, which needs a tone. Fit an active one."
    else:
        fault = f"It is silent. Check the wire from {gp(pin)}, the transistor, and the buzzer's polarity and supply."
    bench.drive(pin, int(when_low and not when_high), 0)
    return Verdict([fault])
