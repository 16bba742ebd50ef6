"""A train enters only with a complete manifest (PTA, 4(d) and 9)."""

from trainorder.planning.model import Manifest, Service

NONE = "It has no manifest."


def lack(manifest: Manifest | None, service: Service) -> str:
    """Return why a train may not enter, or nothing."""
    if manifest is None:
        return NONE
    needed = {
        "its locomotives": manifest.locomotives,
        "the number of vehicles": manifest.vehicles,
        "the gross mass": manifest.mass_t,
        "the passenger capacity": manifest.passengers or not service.kind.is_passenger,
        'its dangerous goods, or "none"': manifest.dangerous_goods,
        "the origin": manifest.origin,
        "the destination": manifest.destination,
    }
    if missing := [words for words, value in needed.items() if not value]:
        return f"Its manifest lacks {', '.join(missing)}."
    if (manifest.origin, manifest.destination) != (service.origin, service.destination):
        return f"Its manifest is from {manifest.origin} to {manifest.destination}, and its path is not."
    return ""
