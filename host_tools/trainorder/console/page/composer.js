// Composing a Train Order or a Shunt Order. Control says where it may end, and what it would say.

import { command, get } from "./api.js";
import { openCross } from "./cross.js";
import { $, html, list, offer, watcher } from "./dom.js";
import { drawMeetings } from "./meetings.js";
import { Previewer, circumstances } from "./previewer.js";
import { chooseTrain, store, trainNumbered, update, watch } from "./store.js";
import { showTab } from "./tabs.js";
import { FORMATS, read } from "./values.js";

const form = $("#order");
const field = form.elements;
const previewer = new Previewer($("#order-answer"));
const NOTHING = { origin: "", destinations: [], ways: [], route: [], ends: [], shunt_access: [], may_cross: false };
let choices = NOTHING;
let choicesFor = "";
let way = {};
let waysFor = "";
let issuing = false;
let preset = null; // a proposed order that the officer is changing
const changed = { train: watcher(), choices: watcher(), picking: watcher() };

const ticked = (name) => [...form.querySelectorAll(`[name=${name}]:checked:enabled`)].map((box) => box.value);
const journey = () => `${store.train} to ${field.to.value}`;
// No route is chosen for the officer, and a choice lasts only for the journey that it was made for.
const via = () => (way.journey === journey() ? way.via : []);
const question = () => new URLSearchParams([["train", store.train], ["to", field.to.value], ...via().map((name) => ["via", name])]).toString();

function wanted() {
  const { kind, to, other, how, kmh, from, until, note, medium } = field;
  if (!store.train || !choices.origin || choicesFor !== question()) return null;
  const any = { type: kind.value, train: store.train, instructions: [note.value.trim()].filter(Boolean), medium: medium.value || null };
  if (kind.value === "shunt") return { ...any, location: choices.origin };
  const [end] = ticked("end");
  if (!end) return null;
  const speed = { kmh: read(FORMATS.count, kmh.value), from_m: read(FORMATS.km, from.value), to_m: read(FORMATS.km, until.value) };
  const speeds = kmh.value || from.value || until.value ? [speed] : [];
  if (speeds.length && Object.values(speed).includes(undefined)) return { problem: `A speed restriction needs its km/h, and at each end ${FORMATS.km.title}.` };
  return {
    ...any,
    destination: to.value,
    via: via(),
    ...JSON.parse(end),
    reports: ticked("report"),
    shunt_access: ticked("access"),
    cross: choices.may_cross && other.value ? { train: other.value, passes: how.value === "pass" } : null,
    speeds,
  };
}

async function fetchChoices() {
  const asked = question();
  const found = store.train ? await get(`choices?${asked}`) : NOTHING;
  if (!found) changed.choices();
  if (!found || asked !== question()) return;
  [choices, choicesFor, waysFor] = [found, asked, journey()];
  update();
}

function boxes(id, items, draw) {
  $(id).hidden = !items.length;
  list($("div", $(id)), items, draw);
}

const tick = (type, name, value, words, more) => html("label", {}, html("input", { type, name, value, ...more }), " ", words);

function drawRoutes(through) {
  const ways = through && waysFor === journey() ? choices.ways : [];
  boxes("#order-ways", ways, (each) => tick("radio", "way", JSON.stringify(each.via), each.words));
  for (const radio of form.querySelectorAll("[name=way]")) radio.checked = radio.value === JSON.stringify(via());
}

function drawEnds(through) {
  const ends = through && choicesFor === question() ? choices.ends : [];
  const clause = ({ limit, road }) => JSON.stringify({ limit, road });
  const [before] = ticked("end");
  boxes("#order-ends", ends, (end) =>
    tick("radio", "end", clause(end), [
      end.words,
      end.room_m !== null && html("span", { class: end.fits ? "quiet" : "unfit" }, end.fits ? ` · ${end.room_m} m` : ` · ⚠ only ${end.room_m} m`),
      end.refused_under && html("span", { class: "rule" }, `(✕ ${end.refused_under})`),
    ]),
  );
  const proposed = preset?.destination === field.to.value && ends.find((end) => end.road === preset.road);
  const allowed = ends.filter((end) => !end.refused_under);
  // Once shown, a limit never changes by itself.
  const chosen = ends.find((end) => clause(end) === before) ?? (proposed || allowed.find((end) => end.road && end.fits)) ?? allowed[0] ?? ends[0];
  for (const radio of form.querySelectorAll("[name=end]")) radio.checked = radio.value === clause(chosen);
}

function drawWay(through) {
  const { route, shunt_access, may_cross } = through && choicesFor === question() ? choices : NOTHING;
  boxes("#order-access", shunt_access, (name) => tick("checkbox", "access", name, name));
  const required = [route.at(-2), ...ticked("access")];
  const reports = route.slice(0, -1).map((name) => [name, required.includes(name)]);
  boxes("#order-reports", reports, ([name, fixed]) =>
    tick("checkbox", "report", name, fixed ? `${name} (required)` : name, { checked: fixed, disabled: fixed }),
  );
  $("#order-cross").hidden = !may_cross;
  $("#order-speed").hidden = $("#order-to").hidden = !through;
}

function clear(train) {
  for (const name of ["to", "other", "kmh", "from", "until", "note"]) field[name].value = "";
  [way, preset] = [{}, null];
  field.kind.selectedIndex = field.how.selectedIndex = 0;
  field.medium.value = store.state.manual ? "manual" : train && (!train.unit || train.conditions.includes("silent")) ? "voice" : "";
}

/** Show the Order tab for a train. A whole typed command fills it in. */
export function composeOrder(order) {
  showTab("order");
  chooseTrain(order.train);
  clear(trainNumbered(order.train));
  if (order.destination) {
    preset = order;
    offer(field.to, [order.destination]);
    field.other.value = order.cross?.train ?? "";
    field.how.value = order.cross?.passes ? "pass" : "cross";
    field.medium.value = order.medium ?? "";
  }
  update();
  field.to.focus();
}

function pick(name) {
  field.to.value = name;
  update();
}

form.oninput = ({ target }) => {
  if (target.name === "way") way = { journey: journey(), via: JSON.parse(target.value) };
  if (target === field.train) chooseTrain(target.value);
  else update();
};

form.onreset = (event) => {
  event.preventDefault();
  clear(trainNumbered(store.train));
  previewer.show(null);
};

form.onsubmit = async (event) => {
  event.preventDefault();
  if (issuing || !previewer.permits || !previewer.isFollowing(wanted())) return;
  issuing = true;
  update();
  const answer = await command(previewer.command);
  issuing = false;
  if (answer.outcome === "done") {
    clear(trainNumbered(store.train));
    previewer.follow(null);
    if (trainNumbered(store.train)?.unit) $("#device").focus();
  }
  previewer.show(answer, "✓ Issued");
};

watch(({ state, tabs }) => {
  if (!tabs.order) return;
  const train = trainNumbered(store.train);
  const numbers = state.trains.map(({ number }) => number);
  offer(field.train, [["", "Choose…"], ...numbers]);
  field.train.value = train ? store.train : "";
  offer(field.kind, train?.orders.length ? [["next", "Next order"]] : [["order", "Train Order"], ["shunt", "Shunt Order"]]);
  offer(field.other, [["", "no train"], ...numbers.filter((number) => number !== store.train)]);
  if (changed.train(store.train, Boolean(train))) {
    clear(train);
    choices = NOTHING;
    previewer.show(null);
  }
  offer(field.to, [["", "Choose…"], ...(preset && !choices.origin ? [preset.destination] : choices.destinations)]);
  if (changed.choices(question(), circumstances())) fetchChoices();

  const through = field.kind.value !== "shunt";
  drawMeetings($("#order-meetings"), train && through && !field.to.value ? store.train : "", openCross);
  drawRoutes(through);
  drawEnds(through);
  drawWay(through);
  if (!issuing) previewer.follow(wanted());
  $("#issue").disabled = issuing || !previewer.permits;
  const picking = { open: through ? choices.destinations : [], chosen: [field.to.value], pick };
  if (changed.picking(picking) || !store.picking) update({ picking });
});
