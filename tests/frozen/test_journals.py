"""One busy moment, as each format's release journalled it. It has offers that share track, a lock-out and a question."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import workers
from railway import Railway
from trainorder.cli.main import main
from trainorder.core.grounds import Basis
from trainorder.network.load import load_network
from trainorder.storage.eventlog import FORMAT

HERE = Path(__file__).parent
NETWORK = HERE / "v1/network.toml"


@pytest.fixture(params=range(1, FORMAT + 1))
def rail(request, tmp_path):
    folder = shutil.copytree(HERE / "journals", tmp_path / "journals")
    return Railway(load_network(NETWORK), folder / f"busy-{request.param}.sqlite")


def test_an_offer_keeps_its_licence_and_can_come_into_effect(rail):
    (behind,) = rail.control.state.toas[1].licences
    assert (behind.basis, behind.party, behind.serial, behind.crew_km_m) == (Basis.BEHIND, "1", 1, 128_000)
    assert [(each.basis, each.party) for each in rail.control.state.orders[5].licences] == [
        (Basis.CONSENT, 2)
    ]
    rail("toa dictate 1")
    rail("toa readback 1 " + " ".join(f'{name} "{value}"' for name, value in workers.form(rail, 1).items()))
    assert workers.toa(rail, 1).standing == "in effect" and not rail.control.gate_refusals


def test_a_lock_out_stands_through_restarts_until_its_alarm_is_acknowledged(rail):
    give = f"supplementary 3 route clear code {rail.control.secret.codes(rail.control.state.orders[3])[-1]}"
    rail.restart()
    rail.refuses(give, "TO-18", "too many wrong codes")
    rail("ack 1")
    rail(give)


def test_an_alarm_for_a_restriction_ends_when_its_message_is_read(rail):
    rail.refuses("ack 2", "TO-04")
    rail("toa answer 1 yes")
    assert rail.alarms() == ["TO-18"]


def test_earlier_events_stay_as_they_were_written(rail):
    def rows(path):
        with closing(sqlite3.connect(path)) as db:
            return db.execute("SELECT number, utc_s, actor, text, changes FROM events").fetchall()

    assert [event.refused.rule for event in rail.control.journal.last(99) if event.refused] == ["TO-18"] * 3
    rail.control.journal.close()
    before = rows(shutil.copy(HERE / "journals" / rail.path.name, rail.path.with_name("before")))
    assert rows(rail.path)[:-1] == before


@pytest.mark.parametrize(
    "path",
    [*sorted(HERE.glob("journals/busy-*.sqlite")), *sorted(HERE.glob("v*/**/journal.sqlite"))],
    ids=lambda path: path.relative_to(HERE).as_posix(),
)
def test_the_gate_passes_safe_working_and_an_audit_changes_nothing(path, capsys):
    before, network = path.read_bytes(), NETWORK
    if path.is_relative_to(HERE / "v2"):
        network = HERE / ("v2/plan/network.toml" if path.parent.name == "day" else "v2/network.toml")
    assert main(["audit", str(path), "--network", str(network), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["events"] > 5 and result["findings"] == [] and path.read_bytes() == before


def test_an_audit_lists_an_unsafe_release_and_that_journal_still_opens(tmp_path, demo, capsys):
    """A fulfilment by voice freed the section while a fix had 900 m of the train in it."""
    path = Path(shutil.copy(HERE / "journals/unsafe-1.sqlite", tmp_path))
    assert main(["audit", str(path)]) == 1
    out = capsys.readouterr().out
    assert "Train 8124 fulfilled at BROLGA Loop" in out and "would pass 25 of 26 events" in out
    assert "ASHGROVE - BROLGA would be freed with train 8124 still there" in out
    rail = Railway(demo, path)
    assert rail.held() == {"BROLGA Loop"}
    assert main(["audit", str(path)]) == 1, "while control has it open"
    assert "26 of 27 events" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("content", "words"),
    [(None, "cannot be read"), (b"", "has no events"), (b"not a journal" * 20, "cannot be used")],
)
def test_an_audit_of_something_else_says_what_is_wrong(tmp_path, capsys, content, words):
    path = tmp_path / "mine"
    if content is not None:
        path.write_bytes(content)
    assert main(["audit", str(path)]) == 2
    error = capsys.readouterr().err
    assert error.startswith(f"{path}: ") and words in error


def test_an_audit_asks_for_the_network_that_the_journal_was_run_with(tmp_path, capsys):
    other = tmp_path / "other.toml"
    other.write_text(NETWORK.read_text().replace("length_m = 300", "length_m = 310"))
    assert main(["audit", str(HERE / "journals/busy-1.sqlite"), "--network", str(other)]) == 2
    assert "--network" in capsys.readouterr().err
