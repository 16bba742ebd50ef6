"""A real control and its station, with units that are played by hand."""

import random

from far_end import KEY, Packet, Sealer, hello
from orderlink import cbor, messages
from orderlink.framing import frame
from portable.support import packet_of
from railway import Railway
from trainorder.radio.station import Station

STATUS = cbor.encode(messages.Status(0, [], None).pack())


class RadioDesk:
    def __init__(self, network):
        self.rail = Railway(network)
        self.control = self.rail.control
        self.now_ms = 0
        self.keys = {1: KEY, 2: KEY[::-1]}
        self.looked_up, self.said, self._units = [], [], {}
        self.station = Station(self.control, self._key_for, 2400, random.Random(1).randbytes)
        self.station.listeners.append(self.said.append)

    def _key_for(self, address):
        self.looked_up.append(address)
        return self.keys.get(address)

    def receive(self, packet):
        self.station.receive(frame(packet), self.now_ms)

    def say(self, address, *body, **fields):
        self.receive(self._units[address].seal(Packet(*body, stamp=self.now_ms // 1000, **fields)))

    def speak(self):
        return packet_of(self.station.next_frame(self.now_ms)[1])

    def speak_to(self, address):
        return self._units[address].open(self.speak())

    def connect(self, address, starts=1, clock_step_s=0):
        """Take a second to open a session, in which the unit has sent no status."""
        key = self.keys[address]
        greeting = hello(starts, table=self.control.table.digest, address=address, key=key)
        self.receive(greeting)
        self._units[address] = Sealer.after(greeting, self.speak(), is_control=False, key=key)
        self.now_ms += 1000
        self.rail.utc_s += clock_step_s
        self.say(address)

    def run_to(self, end_ms):
        """Wake the station only when it asks, and return the times at which it spoke."""
        times_ms = []
        while (due_ms := self.station.due_ms()) <= end_ms:
            self.now_ms = max(self.now_ms, due_ms)
            if self.station.next_frame(self.now_ms)[1]:
                times_ms.append(self.now_ms)
            else:
                assert self.station.due_ms() > self.now_ms
        self.now_ms = end_ms
        return times_ms
