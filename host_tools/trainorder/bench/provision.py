"""Giving a unit its identity, and registering it with control."""

import os
from pathlib import Path

from cabunit import identity
from cabunit.storage import Damaged, Files, Folder
from orderlink.handshake import KEY_BYTES
from orderlink.packet import MAX_ADDRESS
from trainorder.errors import UserError
from trainorder.network.compile import track_table
from trainorder.network.model import Network
from trainorder.radio.keys import Keys


def address_of(files: Files) -> int | None:
    try:
        return identity.Identity(files).address
    except Damaged:
        return None


def provision(files: Files, network: Network, keys: Keys, address: int | None, air_bps: int) -> int:
    """Return the unit's address. One that was provisioned before keeps its address, key and orders."""
    own = address_of(files)
    taken = keys.addresses()
    address = address or own or max(taken, default=0) + 1
    if address > MAX_ADDRESS:
        raise UserError(f"Unit addresses run from 1 to {MAX_ADDRESS}. Give a free one with --unit.")
    if own and address != own:
        raise UserError(
            f"This is unit {own}, and cannot become unit {address} while control may hold its orders."
        )
    if address in taken and address != own:
        raise UserError(f"Unit {address} is already registered in {keys.folder}. Choose another address.")
    key = keys.unit_key(address)
    if key and key != identity.Identity(files).key:
        raise UserError(f"{keys.folder} has another key for unit {address}, so it belongs with other units.")
    key = key or os.urandom(KEY_BYTES)
    identity.provision(files, address, key, air_bps, track_table(network))
    keys.register(address, key)
    return address


def provision_folder(folder: Path, network: Network, keys: Keys, address: int | None, air_bps: int) -> int:
    """Provision the storage of a virtual unit."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.chmod(0o700)  # it holds the unit's key
        return provision(Folder(str(folder)), network, keys, address, air_bps)
    except OSError as error:
        raise UserError(f"{folder}: cannot be written: {error.strerror}.") from None
