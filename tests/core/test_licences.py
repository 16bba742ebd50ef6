"""The facts behind each licence."""

import pytest
from msgspec.structs import replace

from core.scene import (
    BC,
    CD,
    IN_EFFECT,
    LOOP,
    MAIN,
    NOW,
    OFFERED,
    ON_LOOP,
    WAY_OUT,
    B,
    C,
    E,
    F,
    at_km,
    fix,
    in_section,
    order,
    road,
    running,
    toa,
    train,
)
from orderlink import order as wire
from orderlink import standing
from orderlink import toa as asks
from trainorder.core import gate
from trainorder.core.grounds import Basis, Licence
from trainorder.core.records import Cancel, OrderState, Permit, Position, Step
from trainorder.particulars.parts import Ask

permits, refuses = pytest.mark.permits, pytest.mark.refuses


def takes_effect(scene, authority):
    return scene.has(authority).shares(replace(authority, state=IN_EFFECT))


def test_a_train_passes_through_a_track_work_authority_and_a_toa_needs_consent(scene):
    scene.has(train(), toa(9, is_twa=True, state=IN_EFFECT))
    assert scene.shares(order()) and not scene.shares(toa(10))


def test_an_offer_comes_into_effect_under_a_later_authority_that_allowed_for_it(scene):
    later = toa(2, licences=(Licence(Basis.CONSENT, 7), Licence(Basis.CONSENT, 1)))
    assert takes_effect(scene.has(later), toa())
    assert not takes_effect(scene.has(replace(later, licences=later.licences[:1])), toa())
    assert not takes_effect(scene.has(replace(later, serial=1)), toa())
    assert not takes_effect(scene.has(replace(later, pieces=(CD,), fouls=(BC,))), toa())


def test_a_licence_is_good_against_the_party_that_it_names(scene):
    scene.has(in_section("2", 127_000))
    assert scene.shares(toa(licences=(Licence(Basis.APART, "2"), Licence(Basis.DISABLED, "2"))))
    assert not scene.shares(toa(licences=(Licence(Basis.DISABLED, "3"),)))


# A supplementary code.

SHUNT = order(
    1,
    "2",
    route=(B,),
    limit=wire.WITHIN_SHUNT_LIMITS,
    steps=(Step(wire.FULFIL, B, True, (LOOP, WAY_OUT[0])),),
    has_supplementary_code=True,
    state=IN_EFFECT,
)
SHUNTER = train("2", ON_LOOP, (LOOP,), order=1)


def with_code(age_s=0, **more):
    return order(2, licences=(Licence(Basis.CODE, "2", 1, NOW - age_s),), **more)


@pytest.fixture
def shunting(scene):
    return scene.has(SHUNT, SHUNTER, train(permit=Permit(1, NOW)))


@permits("TO-18")
@pytest.mark.parametrize(("age_s", "is_good"), [(-1, False), (0, True), (600, True), (601, False)])
def test_a_code_counts_for_ten_minutes(shunting, age_s, is_good):
    shunting.has(train(permit=Permit(1, NOW - age_s)))
    assert shunting.shares(with_code(age_s), train()) == is_good
    assert takes_effect(shunting.has(train()), with_code(age_s)) == is_good


@refuses("TO-17", "TO-18")
@pytest.mark.parametrize(
    "change",
    [
        train(),
        train(permit=Permit(7, NOW)),
        train(permit=Permit(1, NOW - 601)),
        replace(SHUNT, has_supplementary_code=False),
        replace(SHUNT, state=OFFERED),
        replace(SHUNTER, foul=True),
        replace(SHUNTER, astray=True),
        replace(SHUNTER, occupies=(LOOP, BC)),
    ],
)
def test_a_code_needs_all_its_facts(shunting, change):
    assert not shunting.has(change).shares(with_code())


def test_a_code_serves_only_a_through_order_past_that_shunt_order(shunting):
    code = with_code().licences
    assert not shunting.shares(with_code(limit=wire.WITHIN_YARD_LIMITS))
    assert not shunting.shares(toa(2, pieces=(BC, LOOP), licences=code))
    assert not shunting.shares(with_code(train="7"))
    assert not shunting.shares(order(2, licences=(replace(code[0], serial=7),)))
    shunting.has(train("3", None, WAY_OUT[:1]))
    assert not shunting.shares(order(2, licences=(*code, replace(code[0], party="3"))))


# A holder's consent.


def agreed(kind, party, age_s=0, **more):
    return toa(state=IN_EFFECT, asks=(Ask(1, asks.NEWS, 0, ""), Ask(2, kind, party, "", NOW - age_s)), **more)


def consented(make, *where, age_s=0, **more):
    return make(2, *where, licences=(Licence(Basis.CONSENT, 1, 1, NOW - age_s),), **more)


@permits("TOA-08")
@pytest.mark.parametrize(("age_s", "is_good"), [(-1, False), (0, True), (1800, True), (1801, False)])
def test_consent_counts_for_half_an_hour(scene, age_s, is_good):
    used = toa(state=IN_EFFECT)
    assert scene.has(agreed(asks.SHARE, 2, age_s)).shares(consented(toa), used) == is_good
    assert takes_effect(scene.has(used), consented(toa, age_s=age_s)) == is_good


@refuses("TOA-08")
def test_consent_is_to_that_party_and_that_kind_of_work(scene):
    assert not scene.has(agreed(asks.SHARE, 3)).shares(consented(toa))
    assert not scene.has(agreed(asks.SHARE, 2)).shares(consented(toa, vehicles=1))
    assert scene.has(agreed(asks.SHARE_WITH_VEHICLE, 2)).shares(consented(toa, vehicles=1))
    assert not scene.shares(consented(toa))
    assert not scene.has(agreed(asks.SHARE, 2, astray=True)).shares(consented(toa))


def test_a_train_gives_no_consent(scene):
    assert not scene.has(in_section("2", 127_000)).shares(
        toa(licences=(Licence(Basis.CONSENT, "2", 0, NOW),))
    )


@refuses("TOA-04")
def test_where_a_holders_vehicles_travel_they_must_also_have_been_seen_to_pass(scene):
    scene.has(agreed(asks.SHARE, 2, vehicles=1))
    assert not scene.shares(consented(toa, 129_999, 133_000))
    assert scene.shares(consented(toa, 129_999, 133_000, seen_on=(1,)))
    assert scene.shares(consented(toa, 130_000, 133_000))
    assert scene.has(agreed(asks.SHARE, 2, vehicles=1, line="Numbat branch")).shares(consented(toa))


@refuses("TOA-09")
def test_consent_to_join_takes_an_order_only_up_to_the_limit(scene):
    scene.has(train(), agreed(asks.JOIN, "1"))
    assert scene.shares(consented(order, to_km_m=125_000))
    assert not scene.shares(consented(order, to_km_m=125_001))
    assert not takes_effect(scene, consented(order, to_km_m=125_001))


@refuses("TOA-05")
def test_consent_to_move_is_only_for_a_train_on_that_track(scene):
    assert not scene.has(train(), agreed(asks.MOVE, "1")).shares(consented(order))
    assert scene.has(in_section("1", 127_000)).shares(consented(order))
    assert not scene.has(agreed(asks.JOIN, "1")).shares(consented(order))


def test_permission_to_enter_gives_an_order_nothing(scene):
    assert not scene.has(train(), agreed(asks.ENTER, "1")).shares(
        order(2, licences=(Licence(Basis.ENTRY, 1, 1, NOW),))
    )


# A one-way movement that has gone by.

GONE = order(state=IN_EFFECT, done=1)


def behind(crew_km_m=None, **more):
    return toa(2, licences=(Licence(Basis.BEHIND, "1", 1, crew_km_m=crew_km_m),), **more)


@pytest.fixture
def passed(scene):
    return scene.has(running(), GONE)


@permits("TOA-04")
def test_a_toa_follows_a_train_that_was_seen_or_whose_crew_has_it_wholly_beyond(passed):
    assert passed.shares(behind(seen_on=(1,))) and passed.shares(behind(127_800))
    assert passed.has(train("1", None, (BC,), order=1)).shares(behind(127_800))


@refuses("TOA-04")
@pytest.mark.parametrize(
    "follower",
    [
        behind(),
        behind(seen_on=(7,)),
        behind(127_799),
        behind(127_799, seen_on=(1,)),
        behind(160_000),
        behind(129_000, sites=((127_000, 127_400), (128_000, 128_601))),
        behind(129_000, sites=((127_000, 160_000),)),
        behind(seen_on=(1,), sites=((127_000, 160_000),)),
        behind(130_399, sites=()),
        behind(130_399, from_m=130_000, to_m=125_000, vehicles=1),
    ],
)
def test_a_toa_does_not_follow_a_train_that_may_be_short_of_it(passed, follower):
    assert not passed.shares(follower)


def test_vehicles_follow_from_where_they_start(passed):
    assert passed.shares(behind(125_400, sites=(), vehicles=1))
    assert passed.shares(behind(127_800, from_m=130_000, to_m=125_000))


@refuses("TOA-04", "TO-29")
def test_a_fix_short_of_the_worksite_outweighs_any_word(passed):
    follower = behind(129_000, seen_on=(1,))
    assert passed.has(fix("1", 127_800)).shares(follower)
    assert not passed.shares(behind())
    assert not passed.has(fix("1", 127_799)).shares(follower)
    assert not passed.has(fix("1", 127_800, one=E, other=F)).shares(follower)


@refuses("TOA-04")
@pytest.mark.parametrize(
    "change",
    [
        replace(GONE, state=OrderState.DISPUTED),
        replace(GONE, limit=wire.WITHIN_YARD_LIMITS),
        replace(GONE, cancel=Cancel(1)),
        running(astray=True),
        running(mishap=at_km(130_000)),
        running(order=7),
        order(0, route=(C, B), done=1),
    ],
)
def test_a_toa_follows_only_a_one_way_movement(passed, change):
    assert not passed.has(change).shares(behind(129_000))


def test_only_a_toa_follows_and_only_a_train_on_record(scene):
    assert not scene.has(GONE).shares(behind(129_000))
    assert not scene.has(running(), train("2")).shares(order(2, "2", licences=behind(129_000).licences))


def test_once_that_journey_is_over_the_train_must_stand_outside_the_limits(scene):
    assert scene.has(in_section("1", 130_615)).shares(behind(129_000))
    assert not scene.has(in_section("1", 130_614)).shares(behind(129_000))
    assert not scene.has(in_section("1", 130_615, order=0), order(0, done=1)).shares(behind(129_000))


# A train that is held where it stands.

NOT_HELD = [{"order": 7}, {"astray": True}, {"roams": (CD,)}, {"position": None}]
APART, DISABLED, ASSISTS = ((Licence(basis, "2"),) for basis in (Basis.APART, Basis.DISABLED, Basis.ASSISTS))


@pytest.mark.parametrize(
    ("km_m", "is_apart"), [(124_900, True), (124_901, False), (130_614, False), (130_615, True)]
)
def test_a_toa_is_apart_from_a_train_and_its_doubt(scene, km_m, is_apart):
    assert scene.has(in_section("2", km_m)).shares(toa(licences=APART)) == is_apart


def test_nothing_is_apart_on_a_piece_that_is_not_measured(scene):
    assert not scene.has(train("2")).shares(toa(pieces=(BC, MAIN), licences=APART))
    assert not scene.has(in_section("2", 122_000)).shares(toa(licences=APART, astray=True))


def test_an_order_ends_short_of_a_trains_doubt_or_leads_away_from_the_train(scene):
    scene.has(train(), in_section("2", 127_000))
    assert scene.shares(order(licences=APART, to_km_m=126_385))
    assert not scene.shares(order(licences=APART, to_km_m=126_386))
    assert scene.shares(order(licences=APART, from_km_m=127_000))
    assert not scene.shares(order(licences=APART, from_km_m=126_999))


@refuses("TOA-05")
@pytest.mark.parametrize("more", NOT_HELD)
@pytest.mark.parametrize(
    "authority",
    [toa(licences=APART), toa(licences=DISABLED), order(licences=ASSISTS, meets="2", to_km_m=121_000)],
)
def test_a_train_that_may_move_is_not_held(scene, authority, more):
    assert scene.has(train(), in_section("2", 122_000)).shares(authority)
    assert not scene.has(replace(in_section("2", 122_000), **more)).shares(authority)


def test_an_order_is_not_a_disabled_train_and_has_none_inside(scene):
    assert not scene.has(train(), in_section("2", 127_000)).shares(order(licences=DISABLED))
    assert not scene.has(order(0, "2", done=1)).shares(toa(licences=DISABLED))


def test_an_order_goes_up_to_the_near_end_of_the_failed_train_that_it_names(scene):
    scene.has(train(), in_section("2", 127_000))
    assert scene.shares(order(licences=ASSISTS, meets="2", to_km_m=126_600))
    assert not scene.shares(order(licences=ASSISTS, meets="2", to_km_m=126_601))
    assert not scene.shares(order(licences=ASSISTS, meets="3", to_km_m=126_600))
    assert not scene.shares(order(licences=ASSISTS, meets="2"))
    assert not scene.shares(toa(licences=ASSISTS))
    scene.has(train("2", Position(E, standing.CLEAR), (road(E), BC)))
    assert not scene.shares(order(licences=ASSISTS, meets="2", to_km_m=126_600))


def test_a_shunt_order_goes_by_sight_to_the_failed_train_that_it_names(scene):
    scene.has(train(), train("2", ON_LOOP, (LOOP,)))
    assert scene.shares(replace(SHUNT, train="1", licences=ASSISTS, meets="2"))
    assert not scene.shares(replace(SHUNT, train="1", licences=ASSISTS, meets="3"))


def test_an_offer_is_checked_as_one_already_made_unless_it_is_said_to_be_new(shunting):
    shunting.has(train())
    assert not gate.check_authority(shunting.state, with_code())
    assert gate.check_authority(shunting.state, with_code(), is_new=True)
