"""Codes are derived afresh each time, so another version of control must derive those that crews already hold.

The values here were worked out with `openssl dgst -sha256 -mac HMAC`, from the rig's secret, salt and clock.
"""

import json

from railway import SECRET
from trainorder.control.secret import superintendents_code
from trainorder.radio.keys import Keys
from workers import code, take


def test_the_codes_of_an_order_never_change(rail):
    crew = rail.train(1, "Ashgrove")
    rail("order 1 to Brolga")
    assert crew.codes == ["498793", "666347"]


def test_the_code_of_a_toa_never_changes(rail):
    assert code(rail, take(rail)) == "code 142187"


def test_the_superintendents_own_copy_gives_the_code_that_control_takes(rail):
    crew = rail.train(1, "Ashgrove")
    rail("order 1 to Brolga")
    crew.accept()
    rail("lost 1")
    assert "Quote this reference to the superintendent: 1-000980." in rail("show 1")
    assert superintendents_code(SECRET, "1-000980") == "962639"
    rail("cancel 1 at Ashgrove superintendent code 962639")
    assert not rail.held()


def test_the_mark_by_which_a_journal_knows_its_secret_never_changes(rail):
    assert rail.control.state.desk.secret_check == "6205d2155cd88e1259b96772"


def test_a_stored_secret_of_32_bytes_is_read(tmp_path):
    (tmp_path / "workstation.json").write_text(json.dumps({"format": 1, "key": "5a" * 32}))
    assert Keys(tmp_path).workstation_secret() == b"\x5a" * 32
