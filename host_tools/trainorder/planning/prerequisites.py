"""What must be so before a train may enter (PTA, 4)."""

from datetime import date

from trainorder.inputs.when import DAY_MIN, local
from trainorder.network.model import fold
from trainorder.planning import manifests
from trainorder.planning.diary import Path
from trainorder.planning.model import Inputs, Manifest

# Each column of the operators' table, with what it shows and its clause.
CREDENTIALS = {
    "accreditation": ("rail safety accreditation", "4(a)"),
    "agreement": ("Access Agreement", "4(b)"),
    "insurance": ("insurance", "4(b)"),
    "drivers": ("driver accreditation", "4(b)"),
    "rollingstock": ("approval of its rollingstock", "4(c)"),
}


def lack(inputs: Inputs, holder: str, path: Path, manifest: Manifest | None) -> str:
    """Return every reason why a train may not enter, or nothing."""
    reasons = _of_operator(inputs, holder, local(path.arrives, inputs.network.timezone).date())
    if manifest and manifest.defects:
        reasons.append(f"Its rollingstock is outside the specification: {manifest.defects} (PTA 4(c)).")
    if _needs_atp(inputs, path) and not (manifest and manifest.has_atp):
        reasons.append("Its path is only for trains with Automatic Train Protection (PTA 4(c)).")
    if manifest or not inputs.settings.assumes_manifests:
        reasons.append(manifests.lack(manifest, path.journey.service))
    return " ".join(filter(None, reasons))


def _of_operator(inputs: Inputs, holder: str, last_day: date) -> list[str]:
    """Each must be current until the journey ends. With no table of operators, none is checked."""
    if not inputs.operators:
        return []
    held = inputs.operators.get(fold(holder))
    if held is None:
        return ["Its operator is not in the table of operators (PTA 4)."]
    return [
        f"Its operator's {what} ends on {held[name]} (PTA {clause})."
        if name in held
        else f"Its operator has no {what} (PTA {clause})."
        for name, (what, clause) in CREDENTIALS.items()
        if held.get(name, date.min) < last_day
    ]


def _needs_atp(inputs: Inputs, path: Path) -> bool:
    """Whether any part of the journey is in those hours."""
    if not inputs.settings.atp_hours:
        return False
    starts = local(path.departs, inputs.network.timezone)
    at_min = starts.hour * 60 + starts.minute
    return any(
        (at_min - from_min) % DAY_MIN < (to_min - from_min) % DAY_MIN
        or (from_min - at_min) % DAY_MIN < path.arrives - path.departs
        or to_min - from_min == DAY_MIN
        for from_min, to_min in inputs.settings.atp_hours
    )
