// Arranging a cross. Control plans it, and whatever the officer leaves alone is control's choice.

import { showAnswer } from "./answer.js";
import { send } from "./api.js";
import { $, offer, setText, watcher } from "./dom.js";
import { drawMeetings, meetingsOf } from "./meetings.js";
import { Previewer } from "./previewer.js";
import { stops, store, trainNumbered, update, watch } from "./store.js";
import { showTab } from "./tabs.js";

const form = $("#cross");
const field = form.elements;
const previewer = new Previewer($("#cross-answer"), (body) => send("crosses/preview", body), { paragraphs: true });
const changed = { train: watcher(), picking: watcher() };
let asked, plan;
let arranging = false;
let places = null;

/** Begin afresh. `roads` and `onward` have the officer's own choices, by train. */
function begin(train = "", other = "", location = "") {
  asked = { train, other, location, first: null, roads: {}, onward: {} };
  plan = null;
  if (other) showAnswer($("#cross-done"), null);
}

begin();

/** Show the preview of a cross. With no `location`, the best is suggested. */
export function openCross(train, other, location) {
  showTab("cross");
  begin(train, other, location);
  update();
  (location && other ? $("#cross-answer") : train ? field.other : field.train).focus({ preventScroll: true });
}

function wanted() {
  const { train, other, location, first, roads, onward } = asked;
  if (!(train && other && location)) return null;
  return { location, first, trains: [train, other].map((each) => ({ train: each, road: roads[each] ?? null, onward: onward[each] ?? null })) };
}

function pick(location) {
  begin(asked.train, asked.other, location);
  update();
}

form.oninput = ({ target: { name, value, dataset } }) => {
  if (name === "train") begin(value, value === asked.other ? "" : asked.other, asked.location);
  else if (name === "other") begin(asked.train, value, asked.location);
  else if (name === "location") begin(asked.train, asked.other, value);
  else if (name === "first") asked.first = value;
  else if (name.startsWith("road")) asked.roads = { ...Object.fromEntries(Object.entries(asked.roads).filter(([, road]) => road !== value)), [dataset.train]: value };
  else if (name.startsWith("onward")) asked.onward[dataset.train] = value;
  update();
};

form.onreset = (event) => {
  event.preventDefault();
  begin(store.train);
  update();
  field.train.focus();
};

form.onsubmit = async (event) => {
  event.preventDefault();
  if (arranging || !previewer.permits || !previewer.isFollowing(wanted())) return;
  arranging = true;
  update();
  const answer = await send("crosses", { ...previewer.command, officer: store.officer, seen: previewer.answer.seen });
  arranging = false;
  if (answer.outcome === "done") {
    begin(store.train);
    $(".scrolls", form).scrollTop = 0;
  }
  previewer.follow(null);
  showAnswer($("#cross-done"), answer, "✓ Arranged");
  update();
  $("#cross-done").focus({ preventScroll: answer.outcome === "done" });
};

// A second train that is clicked on the schematic is the one that the first is to meet.
let before = "";
const isFree = (number) => !store.state.crosses.some(({ trains, stage }) => stage !== "lapsed" && trains.includes(number));
$("#schematic").addEventListener("click", () => (before = asked.train), { capture: true });
$("#schematic").addEventListener("choose", ({ detail: { kind, key } }) => {
  if (kind !== "train" || !store.tabs.cross || !before || before === key || ![before, key].every(isFree)) return;
  begin(before, key, asked.location);
  update();
});

function show(select, options, value) {
  offer(select, options);
  select.value = value;
}

function drawPlan() {
  if (previewer.answer?.trains?.length) plan = previewer.answer;
  const { train, other, location, first, roads, onward } = asked;
  const lengths = stops().find((stop) => stop.name === location).roads.map((road) => [road.name, `${road.name}, ${road.length_m} m`]);
  const undecided = plan ? [] : [["", "Choose…"]];
  show(field.first, [...undecided, train, other], first ?? plan?.trains[0].train ?? "");
  [train, other].forEach((number, at) => {
    const planned = plan?.trains.find((each) => each.train === number);
    const [road, next] = [field[`road${at}`], field[`onward${at}`]];
    road.dataset.train = next.dataset.train = number;
    setText(road.previousElementSibling, `Road for ${number} (${trainNumbered(number).length_m} m)`);
    setText(next.previousElementSibling, `${number} then goes to`);
    show(road, [...undecided, ...lengths], roads[number] ?? planned?.road ?? "");
    show(next, [["", "Decide later"], ...(plan?.destinations ?? [])], onward[number] ?? planned?.onward ?? "");
  });
}

watch(({ state, tabs }) => {
  const chosen = changed.train(store.train);
  if ((chosen && !asked.other) || [asked.train, asked.other].some((number) => number && !trainNumbered(number))) {
    begin(trainNumbered(store.train) ? store.train : "", "", asked.location);
  }
  if (!tabs.cross) return;
  const numbers = state.trains.map(({ number }) => number);
  places ??= [...new Set(stops().filter((stop) => stop.roads.length > 1 && stop.kind !== "junction").map((stop) => stop.name))];
  if (asked.other) asked.location ||= meetingsOf(asked.train).find(({ train }) => train === asked.other)?.places[0].location ?? "";
  show(field.train, [["", "Choose…"], ...numbers], asked.train);
  show(field.other, [["", "Choose…"], ...numbers.filter((number) => number !== asked.train)], asked.other);
  show(field.location, [["", "Choose…"], ...places], asked.location);
  drawMeetings($("#cross-meetings"), !asked.other && isFree(asked.train) ? asked.train : "", openCross);

  const body = wanted();
  if (!arranging) previewer.follow(body);
  $("#cross-plan").hidden = $(".foot", form).hidden = !body;
  $("#cross-help").hidden = Boolean(body) || state.crosses.length > 0;
  if (body) drawPlan();
  $("#arrange").disabled = arranging || !previewer.permits;
  const picking = { open: asked.train && isFree(asked.train) ? places : [], chosen: [asked.location], pick };
  if (changed.picking(picking) || !store.picking) update({ picking });
});
