"""Orders and supplementary codes, from start to finish."""

import pytest

from trainorder.control.refusal import Refusal


def test_an_order_from_offer_to_fulfilment(bench):
    cab, driver = bench.cab, bench.driver
    bench.sign_on()
    beeps = bench.device.beeps
    bench.officer('order 7 to Cassia speed 40 from 11 to 11.2 note "Stock on the line"')
    cab.await_text("OFFERED - NOT AN AUTHORITY LIMIT CASSIA")
    assert bench.wait_until(lambda: bench.device.beeps >= beeps + 3, 3000)
    assert not cab.shows("Accept")
    text = cab.read_pages()
    assert "SPEED 40 km/h from 11.000 to 11.200 km" in text and "Stock on the line" in text
    driver.accept()
    assert cab.shows("IN EFFECT LIMIT CASSIA")
    driver.run("BANKSIA", past=True)
    driver.report()
    assert "ACACIA - BANKSIA" in bench.held()
    driver.report()
    assert bench.held() == "BANKSIA - CASSIA, CASSIA Main"
    driver.run("CASSIA", past=False)
    driver.fulfil()
    assert cab.shows("NO ORDER NO AUTHORITY") and bench.held() == "CASSIA Main"


def test_a_wrong_limit_accepts_nothing_and_a_refusal_frees_the_track(bench):
    cab = bench.cab
    bench.sign_on()
    bench.officer("order 7 to Cassia")
    cab.await_text("OFFERED")
    cab.read_pages()
    cab.use("Accept")
    cab.keys(cab.options()["BANKSIA"] + "1")
    assert cab.shows("That is not the limit") and cab.shows("OFFERED")
    bench.driver.refuse()
    assert cab.shows("NO ORDER") and bench.held() == ""


def test_a_withdrawn_offer_leaves_the_screen(bench):
    bench.sign_on()
    bench.officer("order 7 to Cassia")
    bench.cab.await_text("OFFERED")
    bench.officer("withdraw 7")
    bench.cab.await_text("Order 1 withdrawn")
    assert bench.wait_until(lambda: not bench.held(), 30_000)
    assert not bench.cab.shows("LIMIT")


def test_holding_a_supplementary_code(bench):
    bench.sign_on("Cassia road Siding")
    other = bench.other_train("Cassia yard limit from Banksia")
    bench.officer("shunt 7 at Cassia")
    bench.driver.accept()
    with pytest.raises(Refusal, match="TO-18"):
        bench.officer("order 9 to Dianella")
    code = bench.driver.read_code()
    with pytest.raises(Refusal, match="TO-19"):
        bench.officer(f"supplementary 7 route clear code {code}")
    other.key_code(code)
    assert other.cab.shows("Code accepted")
    bench.driver.run("CASSIA", past=False)
    bench.driver.fulfil("Siding")
    bench.cab.keys("C")
    assert not bench.cab.shows(code)


def test_keying_a_supplementary_code(bench):
    bench.sign_on("Cassia yard limit from Banksia")
    holder = bench.other_train("Cassia road Siding")
    bench.officer("shunt 9 at Cassia")
    holder.accept()
    code = holder.read_code()
    bench.driver.key_code(code[:5] + str((int(code[5]) + 1) % 10))
    assert bench.cab.shows("Misheard or miskeyed")
    bench.cab.keys(f"{code}#")
    bench.cab.await_text("Code accepted")
    bench.officer("order 7 to Dianella")
    bench.driver.accept()
    assert "train 9 is shunting at CASSIA" in bench.cab.read_pages() and bench.cab.shows("IN EFFECT")


def test_the_day_palette_outlasts_a_reset(bench):
    night = bench.device.pixels()
    bench.cab.keys("D")
    bench.reset()
    assert not bench.cab.screen.night and sum(bench.device.pixels()) > 3 * sum(night)
