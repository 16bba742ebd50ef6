"""The unit under test, with control and a radio channel around it. Tests see only what a bench could."""

from pathlib import Path

from cabunit.storage import last_fault
from trainorder.bench import glass
from trainorder.bench.inprocess import SimDevice
from trainorder.network.load import load_network
from trainorder.officer.language import read_command
from trainorder.officer.words import Words
from trainorder.radio.profile import wire
from trainorder.radio.sniffer import Sniffer
from trainorder.sim.people.cab import PATIENCE_MS, Cab
from trainorder.sim.people.driver import Driver
from trainorder.sim.railway.modem import passage
from trainorder.sim.railway.pair import Pair
from trainorder.sim.railway.world import World

UNIT = "A"
_RADIO_TRIES = 4


def fit_modelled_radios(device, radio):
    """Put two modelled radios between the bench and a unit, where --radio-port has two real ones."""
    pair, run = Pair(radio), device.run

    def through_the_pair(now_ms, heard=b"", key="", gps=b""):
        pair.write(0, heard, now_ms)
        pair.write(1, run(now_ms, pair.read(1, now_ms), key, gps), now_ms)
        sent = pair.read(0, now_ms)
        device.due_ms = min(device.due_ms, pair.due_ms())
        return sent

    device.run, device.has_own_radio = through_the_pair, True


class Workbench(World):
    def __init__(self, device, role="cab", line="line.toml", radio=None):
        super().__init__(load_network(Path(__file__).with_name(line)), SimDevice, radio or wire())
        if self.profile.baud and not device.has_own_radio:
            fit_modelled_radios(device, self.profile)
        self.device = self.add_unit(UNIT, device, role)
        self.cab = Cab(self, UNIT)
        self.driver = Driver(self.cab)
        self.expected_faults = 0
        self.expected_alarms = []
        self._table = self.control.table

    def officer(self, line):
        return read_command(Words(line), self.network)(self.control)

    def sign_on(self, at="Acacia"):
        self.driver.sign_on("7", "81", 100)
        self.officer(f"place 7 at {at}")

    def take_order(self, order="to Cassia"):
        self.sign_on()
        self.officer(f"order 7 {order}")
        self.driver.accept()

    def other_train(self, at):
        """Add train 9, on a simulated unit."""
        self.add_unit("B")
        driver = Driver(Cab(self, "B"))
        driver.sign_on("9", "48", 100)
        self.officer(f"place 9 at {at}")
        return driver

    def intercept(self, line):
        """Give a command, and return the frame that it makes, which the unit does not hear."""
        self.wait(2000)
        self.officer(line)
        return self._catch()

    def shows_after_injecting(self, text, before=b""):
        """Inject the frame that control next repeats, since an older may be stale. A radio may lose a few."""
        for _ in range(_RADIO_TRIES if self.device.has_own_radio else 1):
            self.inject(before + self._catch())
            if self.cab.shows(text):
                return True
        return False

    def _catch(self):
        caught = []
        self.channel.tamper = lambda station, data: caught.append(data) or b"" if station == UNIT else data
        assert self.wait_until(lambda: caught and len(caught[-1]) > 40, PATIENCE_MS)
        return caught[-1]

    def stop_intercepting(self):
        self.channel.tamper = lambda _, data: data

    def inject(self, data):
        """Give the unit's radio these bytes, no faster than it can take them, and wait until they are in."""
        radio = self.profile
        size = radio.model.packet_bytes
        for part in (data[at : at + size] for at in range(0, len(data), size)):
            self.channel.send(UNIT, self.device.run(self.now_ms, part), self.now_ms)
            on_air_ms = passage(radio, len(part)).end_to_end_ms if self.device.has_own_radio else 0
            self.wait(max(on_air_ms, len(part) * 10_000 // radio.port_baud))
        self.wait(600)

    def reset(self):
        """Cut the power, and come back with no link, so that what is shown can only come from storage."""
        self.device.power_off()
        self.channel.cut.add(UNIT)
        self.wait(500)
        self.power_on(UNIT)
        self.channel.cut.discard(UNIT)
        assert self.cab.shows("NO LINK")

    def held(self):
        return self.network.outline(self.control.state.held_pieces())

    def check_faults(self):
        self.wait(500)
        assert len(self.device.faults) == self.expected_faults, self.device.faults
        assert last_fault(self.device.files)[0] == self.expected_faults, last_fault(self.device.files)
        assert sorted(alarm.rule for alarm in self.control.state.alarms.values()) == self.expected_alarms

    def save_evidence(self, folder, name):
        folder.mkdir(parents=True, exist_ok=True)
        picture, frames = folder / f"{name}.png", folder / f"{name}.txt"
        glass.picture(self.device.pixels()).save(picture)
        sniffer = Sniffer(self.keys.get, self._table)
        lines = [
            f"{sent.start_ms / 1000:9.3f} s  {line}{' (collided)' * sent.collided}\n"
            for sent in self.channel.history
            for line in sniffer.feed(sent.data)
        ]
        frames.write_text("".join(lines))
        return picture, frames
