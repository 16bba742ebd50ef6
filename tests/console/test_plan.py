"""A planned day in the console."""

import signal

from playwright.sync_api import expect

from trainorder.cli.main import main

DAY = ("--plan", "demo", "--seed", "3", "--at", "03:30", "--target", "sim")


def plan(console):
    return console.get("state")["plan"]


def run_until(console, condition):
    console.rate(600)
    console.until(lambda: condition(plan(console)))
    console.rate(0)


def test_the_officer_overrides_the_advice_takes_control_and_hands_it_back(start, sit):
    console = start(*DAY)
    run_until(
        console,
        lambda day: day["conflicts"] and sum(train["state"] == "running" for train in day["trains"]) > 1,
    )
    me, conflict = sit(console), plan(console)["conflicts"][0]
    first, second = conflict["first"]["train"], conflict["second"]["train"]
    me.sees("#conflicts", f"{first} before {second}")
    me.sees("#plan tbody", "running")
    expect(me.page.locator('#graph path[stroke-dasharray="3 3"]').first).to_be_attached()

    me.page.get_by_role("listitem", name=f"Trains {first} and {second}").get_by_role("button").click()
    me.page.get_by_label("Your reason").fill("Crew <hours>")
    me.page.keyboard.press("Enter")
    me.sees("#conflicts", f"{second} before {first}")
    me.tab("Journal")
    me.sees("#journal", f"The advice was train {first}. Reason: Crew <hours> (officer Day desk)")

    me.click("Take control")
    expect(me.page.locator("#automatic")).to_be_hidden()
    run_until(console, lambda day: not any(train["state"] == "running" for train in day["trains"]))
    me.click("Hand to the automatic controller")
    me.sees("#automatic", "AUTO")
    run_until(console, lambda day: any(train["state"] == "arrived" for train in day["trains"]))


def test_a_day_outlives_kill_9_and_a_virtual_unit_can_work_one_of_its_trains(
    start, tmp_path, monkeypatch, capsys
):
    console = start("--plan", "demo", "--no-delays", "--at", "19:00", "--target", "sim")
    console.rate(1)
    added = console.post(
        "units", officer="Desk", train={"number": "291", "locomotive": "8291", "length_m": 80}
    )
    assert added["outcome"] == "done"
    assert (
        console.post("plan/override", officer="Desk", first="212", second="291", reason="Why")["outcome"]
        == "invalid"
    )
    run_until(console, lambda day: day["trains"][1]["state"] == "running")
    before = plan(console)

    console.stop(signal.SIGKILL)
    console.start()
    assert [train["state"] for train in plan(console)["trains"]] == [
        train["state"] for train in before["trains"]
    ]
    console.rate(1)
    console.accept("A")
    run_until(console, lambda day: day["trains"][0]["state"] == "arrived")
    assert plan(console)["trains"][0]["late_min"] <= 0 and console.get("state")["alarms"] == []
    assert console.http.get("scenario").status_code == 409

    console.stop()
    monkeypatch.chdir(tmp_path)
    assert main(["console", "--listen", "0", *DAY]) == 2 and "another day" in capsys.readouterr().err
