"""Power, time and storage going wrong."""

from trainorder.bench.device import TICKS_PERIOD, WRAP_AFTER_MS


def test_a_reset_at_each_step_of_an_order(bench):
    cab, driver = bench.cab, bench.driver

    def unheard(act):
        """Take a step that control does not hear of until after the reset."""
        bench.channel.cut.add("A")
        act()
        bench.reset()

    bench.sign_on()
    bench.reset()
    assert cab.shows("NO ORDER") and cab.screen.status.split()[1] == "7"
    bench.officer("order 7 to Banksia")
    cab.await_text("OFFERED")
    bench.reset()
    assert cab.shows("OFFERED - NOT AN AUTHORITY LIMIT BANKSIA") and not cab.shows("Accept")
    unheard(driver.accept)
    assert cab.shows("AWAITING CONTROL")
    cab.await_text("IN EFFECT")
    bench.reset()
    assert cab.shows("IN EFFECT LIMIT BANKSIA")
    driver.run("BANKSIA", past=False)
    unheard(driver.report)
    assert cab.shows("IN EFFECT") and "Sending: ACACIA" in cab.read_pages()
    cab.await_control()
    unheard(driver.fulfil)
    assert cab.shows("FULFILLED") and "ACACIA - BANKSIA" in bench.held()
    cab.await_text("NO ORDER")
    assert bench.held() == "BANKSIA Main"


def test_the_watchdog_restarts_a_hung_loop_to_its_order(bench):
    bench.take_order()
    bench.device.hang()
    bench.cab.keys("#")
    assert bench.wait_until(lambda: bench.control.state.alarms, 30_000)
    assert bench.cab.shows("IN EFFECT LIMIT CASSIA")
    bench.expected_faults, bench.expected_alarms = 1, ["UNIT"]


def test_the_clock_wraps_while_an_offer_sounds(bench):
    bench.sign_on()
    bench.officer("order 7 to Cassia")
    bench.cab.await_text("OFFERED")
    bench.reset()
    before_wrap = bench.device.ticks_ms
    assert before_wrap > TICKS_PERIOD // 2, "the clock wrapped too soon"
    bench.wait(WRAP_AFTER_MS)
    beeps = bench.device.beeps
    bench.wait(10_000)
    assert bench.device.ticks_ms < before_wrap and bench.device.beeps == beeps + 3
    bench.cab.await_text("LINK OK OFFERED")
    bench.driver.accept()
    assert bench.cab.shows("IN EFFECT")


def test_an_order_that_cannot_be_stored_is_not_shown(bench):
    bench.sign_on()
    bench.device.power_off()
    bench.device.fill_storage(True)
    bench.power_on("A")
    bench.officer("order 7 to Cassia" + f' note "{"Take care. " * 20}"' * 3)
    assert bench.wait_until(lambda: bench.cab.shows("OFFERED") or bench.cab.shows("STORAGE FAULT"), 120_000)
    assert not bench.wait_until(lambda: bench.cab.shows("OFFERED"), 15_000)
    assert bench.cab.shows("STORAGE FAULT")
    bench.device.power_off()
    bench.device.fill_storage(False)
    bench.power_on("A")
    bench.cab.await_text("OFFERED")


def test_damaged_storage_reads_as_order_lost(bench):
    bench.take_order()
    blocked = bench.held()
    bench.device.power_off()
    bench.device.damage_storage()
    bench.reset()
    assert bench.cab.shows("ORDER LOST")
    assert bench.wait_until(lambda: len(bench.control.state.alarms) == 2, 30_000)
    assert bench.held() == blocked
    bench.expected_alarms = ["TO-22", "TO-22"]
