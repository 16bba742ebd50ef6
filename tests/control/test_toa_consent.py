"""What the holder of a TOA is asked or told, and what an answer is good for."""

import pytest

from gangs import Gang
from orderlink import messages
from orderlink import toa as wire
from trainorder.errors import UserError
from workers import ASK, GRANT, answer, issue, log, request, take, toa

permits, refuses = pytest.mark.permits, pytest.mark.refuses
OTHER = "from 121 to 124 site 122"
TERMS = "TOA 2 for Day officer: Main line, km 121.000 to 124.000, work at km 122.000 to 122.000."


def questions(rail, number=1):
    return [line.partition(":")[0] for line in rail(f"toa show {number}") if line.startswith("Question")]


def consulted(rail, where=OTHER):
    number = request(rail, where)
    rail(f"toa consult {number}")
    return number


@pytest.mark.parametrize(
    ("where", "what", "condition"),
    [
        (
            OTHER,
            "work at km 122.000 to 122.000",
            "Have you consulted its officer, and agreed the protection?",
        ),
        (
            "from 121 to 124 vehicles 1 last 55",
            "track vehicles going that way",
            "Have you agreed its direction, and placed protection to face it?",
        ),
    ],
)
def test_a_holder_is_asked_about_the_protection_that_the_newcomer_needs(rail, where, what, condition):
    take(rail)
    consulted(rail, where)
    assert log(rail).endswith(
        f"Question 1 for Day officer of TOA 1: TOA 2 for Day officer: Main line, km 121.000 to 124.000, {what}. "
        + condition
    )


@pytest.mark.parametrize(
    ("word", "verb", "left"), [("yes", "agrees", ["Question 1, agreed"]), ("no", "refuses", [])]
)
def test_each_answer_is_recorded(rail, word, verb, left):
    take(rail)
    consulted(rail)
    rail(f"toa answer 1 {word}")
    assert log(rail).endswith(f"Day officer of TOA 1 {verb}: {TERMS}") and questions(rail) == left


@pytest.mark.parametrize("word", ["yes", "no"])
def test_news_is_only_read_and_is_then_done_with(rail, word):
    take(rail, "from 125 to 130 vehicles 1 last 55")
    rail("restrict 20 from 127 to 128")
    news = "New speed restriction: 20 km/h from 127.000 to 128.000 km, Main line."
    assert f"Tell Day officer of TOA 1, message 1: {news}" in log(rail)
    rail(f"toa answer 1 {word}")
    assert log(rail).endswith(f"Day officer of TOA 1 has read: {news}") and not questions(rail)


@refuses("TOA-08")
def test_an_answer_is_to_the_question_with_that_number_alone(rail):
    take(rail)
    consulted(rail)
    consulted(rail, "from 131 to 133 site 132")
    with pytest.raises(UserError, match="No question 3 is open"):
        rail("toa answer 3 yes")
    rail("toa answer 2 yes")
    assert questions(rail) == ["Question 1, open", "Question 2, agreed"]
    rail.refuses(f"toa issue 2 {GRANT}", "TOA-08", "has not agreed to TOA 2")
    issue(rail, 3)
    assert questions(rail) == ["Question 1, open"]


@refuses("TOA-08")
@pytest.mark.parametrize("line", ["toa answer 1 no", "toa consult 2"])
def test_an_agreement_ends_when_it_is_taken_back_or_the_question_is_put_again(rail, line):
    take(rail)
    consulted(rail)
    answer(rail)
    rail(line)
    rail.refuses(f"toa issue 2 {GRANT}", "TOA-08", "has not agreed")


@permits("TOA-08")
@refuses("TOA-08")
def test_an_agreement_is_good_for_thirty_minutes(rail):
    take(rail)
    consulted(rail)
    answer(rail)
    rail.utc_s += 1801
    rail.refuses(f"toa issue 2 {GRANT}", "TOA-08")
    rail("toa consult 2")
    answer(rail)
    rail.utc_s += 1800
    issue(rail, 2)


@refuses("TOA-09", "TOA-05")
def test_an_agreement_is_for_one_train_and_one_kind_of_movement(rail):
    rail.train(1, "Brolga road Main")
    rail.train(2, "km 128 from Brolga to Currawong")
    take(rail, more="disabled 2")
    rail("toa ask 1 join 2")
    answer(rail)
    rail.refuses("order 1 to toa 1", "TOA-09", "must agree")
    rail.refuses("order 2 to Dunnart", "TOA-05", "only with the holder's authority")


@pytest.mark.parametrize(("length", "fits"), [(240, True), (241, False)])
def test_terms_that_a_unit_cannot_show_whole_are_never_cut(rail, length, fits):
    gang = Gang(rail).take()
    sites = [f"122.{tenth}00" for tenth in range(7)]
    rest = f": Main line, km 121.000 to 124.000, work at km {', '.join(f'{km} to {km}' for km in sites)}."
    name = "N" * (length - len("TOA 2 for " + rest))
    rail(f"{ASK.replace('Day officer', name)} from 121 to 124 site {' site '.join(sites)} for 2 h")
    rail("toa consult 2")
    terms = f"TOA 2 for {name}{rest}"
    shown = terms if fits else "Control has a long message about TOA 2. Call control."
    assert gang.question == (wire.SHARE, shown) and terms in log(rail)
    gang.answer()
    issue(rail, 2)


def test_a_warning_of_danger_is_read_and_not_agreed_to(rail):
    gang, crew = Gang(rail).take().speak(1), rail.train(1, "Brolga road Main")
    crew.seen("BROLGA", "CURRAWONG", 122_000, 30)
    crew.book.incident = (1, messages.MOVED)
    crew.sync()
    assert gang.question[0] == wire.DANGER
    gang.answer()
    assert "Day officer of TOA 1 has read: Train 1 may be on" in log(rail) and not questions(rail)


def test_consulting_keeps_the_amended_request_and_blocks_nothing(rail):
    take(rail)
    request(rail, OTHER)
    rail("toa consult 2 from 121 to 140")
    assert toa(rail, 2).details.limits == ("Main line", 121_000, 140_000)
    assert rail.held() == {"BROLGA - CURRAWONG"}
    answer(rail)
    issue(rail, 2)
    assert "CURRAWONG - DUNNART" in rail.held()


def test_there_is_nobody_to_consult_on_free_track(rail):
    take(rail)
    request(rail, "from 140 to 145 site 142")
    rail.refuses("toa consult 2", "TOA-08", "No other TOA or TWA")
