// The line, as control knows it.

import { $, html, svg, watchRoom, watcher } from "./dom.js";
import { keyOf, layOut, pointAt, roadWords } from "./geometry.js";
import { LABEL_HEIGHT, letterer } from "./lettering.js";
import { drawLabel, drawLimits, labelsOn, leader, text, truth } from "./markers.js";
import { pointOn, written } from "./paths.js";
import { showRoll } from "./roll.js";
import { chooseTrain, store, update, watch } from "./store.js";

// Where a piece has several holders, the first of these is the one that is drawn.
const STATES = { doubt: "In doubt", TOA: "TOA", order: "Order in effect", offer: "Offered", shunt: "Shunting", occupied: "Occupied", TWA: "TWA" };
// Each is a picture of its own, so that the browser paints again only the one that has changed.
const LAYERS = ["leaders", "yards", "captions", "marked", "rails", "limits", "truths", "labels"];
const pane = $("#schematic");
const room = watchRoom(pane, () => update());
const resized = replaced();
const chosenAnew = watcher();
const drawn = { labels: new Map(), truths: new Map() };
let plan, letter, layers, rails, yards, changed;
let pockets = [];
let scrolled = 0;

/** Like `watcher`, but cheaper: it goes by identity, which the parts of the state keep until they change. */
function replaced() {
  let last = [];
  return (...values) => {
    const differ = values.some((value, at) => value !== last[at]);
    last = values;
    return differ;
  };
}

function choose(kind, key) {
  if (kind === "train") chooseTrain(key);
  pane.dispatchEvent(new CustomEvent("choose", { bubbles: true, detail: { kind, key } }));
}

function measureOut() {
  plan = layOut(store.network, room.width, pockets);
  letter = letterer(plan);
}

/** Return each label with its place. Where some have none, the plan gets more room. */
function placeLabels(state) {
  const pocketAt = (home) => pockets.find(({ lane, x }) => home?.lane === lane && home.x === x);
  for (let mayShrink = true; ; mayShrink = false) {
    const labels = labelsOn(plan, state);
    const places = letter(labels);
    const crowded = places.filter((place) => place.isCrowded);
    // A shallow pocket stays when it is empty, so that the track does not jump about as trains pass.
    const kept = pockets.filter((pocket) => !mayShrink || pocket.depth <= 3 * LABEL_HEIGHT || places.some(({ home }) => pocketAt(home) === pocket));
    if (!crowded.length && kept.length === pockets.length) return labels.map((label, at) => [label, places[at]]);
    pockets = kept;
    for (const { home } of crowded) {
      if (!pocketAt(home)) pockets.push({ ...home, depth: LABEL_HEIGHT });
      pocketAt(home).depth += LABEL_HEIGHT / 4;
    }
    measureOut();
  }
}

function drawTrack() {
  const rail = (path, kind = "") => svg("path", { d: written(path), class: `rail ${kind}` });
  const size = { width: Math.floor(plan.width * room.scale), height: Math.ceil(plan.height * room.scale), viewBox: `0 0 ${plan.width} ${plan.height}` };
  layers = Object.fromEntries(LAYERS.map((name) => [name, svg("svg", size)]));
  layers.captions.ariaHidden = "true"; // each location has these words in its title
  rails = new Map([...plan.pieces].map(([key, path]) => [key, rail(path, "free")]));
  for (const turnout of plan.turnouts) turnout.rail = layers.rails.appendChild(rail(turnout.path, "free"));
  layers.rails.append(rail(plan.outside, "outside"), svg("path", { class: "rule", d: plan.rules.map((y) => `M0 ${y}H${plan.width}`).join("") }));
  // Track that changes lane goes over any that it meets, as on a bridge.
  const uprights = (key) => plan.pieces.get(key).filter(([x1, , x2]) => x1 === x2);
  for (const [key, each] of rails) if (!uprights(key).length) layers.rails.append(each);
  for (const [key, each] of rails) if (uprights(key).length) layers.rails.append(svg("path", { class: "bridge", d: written(uprights(key)) }), each);
  layers.rails.append(...plan.folds.flatMap(drawFold));

  yards = new Map([...plan.yards].map(([name, yard]) => [name, drawYard(yard)]));
  layers.captions.append(...plan.captions.map(({ words, kind, x, y }) => text(words, kind, x, y)));
  layers.yards.append(...yards.values());
  pane.replaceChildren(...Object.values(layers));
  for (const each of Object.values(drawn)) each.clear();
  changed = { plan, track: replaced(), labels: replaced(), truths: replaced(), limits: watcher(), marked: watcher(), picking: watcher() };
}

function drawFold({ ends, marks }, count) {
  const letters = (count >= 26 ? String.fromCharCode(96 + (Math.floor(count / 26) % 26 || 26)) : "") + String.fromCharCode(97 + (count % 26));
  return marks.map(([x, y, way]) =>
    svg("g", { class: "fold" }, svg("title", {}, `${ends.join(" to ")} goes on at the other ${letters}`), svg("circle", { cx: x + 7 * way, cy: y, r: 7 }), text(letters, "km", x + 7 * way, y + 3)),
  );
}

function drawYard({ name, full_name, kind, x, y, width, above, below, roads, legs, onLines }) {
  const about = [`${full_name}, ${kind} location`, ...onLines.map(({ line, km }) => `${line}, km ${km}`), ...roads.map(roadWords)];
  function click({ currentTarget }) {
    if (store.picking?.open.includes(name)) store.picking.pick(name);
    else if (currentTarget.ariaDisabled !== "true") choose("location", name);
  }
  return svg(
    "g",
    { class: "stop", role: "button", tabindex: -1, "aria-label": name, onclick: click },
    svg("title", {}, about.join("\n")),
    svg("rect", { x: x - width / 2 - 8, y: y - above + 1, width: width + 16, height: above + below - 2, rx: 6 }),
    svg("path", { class: "sign", d: [...legs.values()].map(({ sign }) => `M${sign[0]} ${sign[1] - 4}v8`).join("") }),
  );
}

function drawHeld(track) {
  const kinds = new Map();
  for (const { piece, kind } of track) kinds.set(keyOf(piece), [...(kinds.get(keyOf(piece)) ?? []), kind]);
  function paint(rail, held = []) {
    const kind = Object.keys(STATES).find((each) => held.includes(each)) ?? "free";
    if (rail.getAttribute("class") !== `rail ${kind}`) rail.setAttribute("class", `rail ${kind}`);
  }
  for (const [key, rail] of rails) paint(rail, kinds.get(key));
  for (const { rail, points, road } of plan.turnouts) paint(rail, kinds.get(points)?.filter((kind) => kinds.get(road)?.includes(kind)));
}

function drawMarked(answer) {
  const conflict = answer?.outcome === "refused";
  const paths = (answer?.pieces ?? []).map((piece) => plan.pieces.get(keyOf(piece))).filter(Boolean);
  layers.marked.replaceChildren(...paths.map((path) => svg("path", { d: written(path), class: conflict ? "outline conflict" : "outline" })));
  if (!conflict || !paths.length) return;
  const { x, y } = pointOn(paths[0], 0.5);
  layers.marked.append(svg("path", { class: "cross", d: `M${x - 3} ${y - 15}l6 6m0 -6l-6 6` }));
  bringIntoView(y);
}

const isComposing = () => Boolean(store.tabs.order && store.train);

function drawPicking({ picking, selected }) {
  const [open, chosen] = [new Set(picking?.open), new Set(picking?.chosen)];
  if (selected?.kind === "location" && !isComposing()) chosen.add(selected.key); // or it would pass for the order's limit
  for (const [name, yard] of yards) {
    yard.classList.toggle("open", open.has(name));
    yard.classList.toggle("chosen", chosen.has(name));
    // While a form waits for a location, a click on one that does not suit must not take the desk elsewhere.
    const disabled = String(!open.has(name) && (isComposing() || open.size > 0));
    if (yard.ariaDisabled !== disabled) yard.ariaDisabled = disabled;
  }
}

/** Make a layer show `wanted`, each [key, point, draw, words]. What is there with the same words only moves, and keeps the focus. */
function show(layer, wanted) {
  const shown = drawn[layer];
  const kept = new Map(wanted.map(([key, , , words]) => [key, words]));
  for (const [key, { element, words }] of shown) {
    if (kept.has(key) && kept.get(key) === words) continue;
    element.remove();
    shown.delete(key);
  }
  for (const [key, { x, y }, draw, words] of wanted) {
    if (!shown.has(key)) shown.set(key, { element: layers[layer].appendChild(draw()), words });
    const each = shown.get(key);
    const transform = `translate(${Math.round(x)}px, ${Math.round(y)}px)`;
    if (each.transform !== transform) each.element.style.transform = transform;
    Object.assign(each, { x, y, transform });
  }
}

const tagOf = (number) => drawn.labels.get(`train ${number}`);

function drawLabels(placed) {
  show("labels", placed.map(([label, place]) => [label.key, place, () => drawLabel(label, choose), label.words]));
  const d = placed.map(([label, place]) => leader(label, place)).join("");
  if (layers.leaders.firstChild?.getAttribute("d") !== d) layers.leaders.replaceChildren(svg("path", { class: "leader", d }));
}

function drawTruths(units) {
  const above = ({ x, y }) => ({ x, y: y - 9 });
  show("truths", units.filter(({ virtual }) => virtual?.line).map(({ address, virtual }) => [address, above(pointAt(plan, virtual)), truth]));
}

const sightOf = (y) => (y - 7 < scrolled ? "above" : y + 7 > scrolled + room.height + 1 ? "below" : "shown");

function bringIntoView(y) {
  if (sightOf(y - 30) === "above" || sightOf(y + 30) === "below") pane.scrollTop = (y - room.height / 2) * room.scale;
}

function find(number) {
  choose("train", number);
  if (tagOf(number)) bringIntoView(tagOf(number).y);
}

function drawChosen({ state, train }) {
  for (const { number } of state.trains) tagOf(number)?.element.classList.toggle("chosen", number === train);
  if (tagOf(train) && chosenAnew(train, room.width)) bringIntoView(tagOf(train).y);
  const sights = state.trains.map(({ number, astray }) => [number, tagOf(number) ? sightOf(tagOf(number).y) : "nowhere", astray]);
  showRoll(sights, plan.height > room.height + 2, find);
}

pane.onscroll = () => {
  scrolled = pane.scrollTop / room.scale;
  drawChosen(store);
};

/** Return what the keys can choose, in reading order. */
function choices(selector) {
  const rowAt = (y) => plan.rules.filter((rule) => rule < y).length;
  const all = [
    ...[...plan.yards.values()].map(({ name, row, x, width }) => [yards.get(name), row, x - width / 2]),
    ...[...drawn.labels.values()].map(({ element, x, y }) => [element, rowAt(y), x]),
  ];
  all.sort((one, other) => one[1] - other[1] || one[2] - other[2]);
  return all.map(([element]) => element).filter((element) => element.matches(selector) || element === document.activeElement);
}

pane.onkeydown = (event) => {
  const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
  if (step) {
    const open = choices(/Left|Right/.test(event.key) ? ".train, .stop.open" : ".stop:not([aria-disabled=true]), .label[role]");
    const at = open.indexOf(document.activeElement);
    open.at(at < 0 ? Math.min(step, 0) : (at + step) % open.length)?.focus();
  } else if (event.key === "Enter" || event.key === " ") event.target.dispatchEvent(new MouseEvent("click"));
  else return;
  event.preventDefault();
};

const sample = (shape, words) => html("span", {}, svg("svg", { viewBox: "0 0 24 12" }, shape), words);
$("#legend").append(
  ...Object.entries({ free: "Free", ...Object.fromEntries(Object.entries(STATES).reverse()) }).map(([kind, words]) =>
    sample(svg("path", { class: `rail ${kind}`, d: "M3 6H23" }), words),
  ),
  sample(truth("M18 9l4 -6h-8z"), "Where a virtual train really is"),
);

watch(({ network, state, picking, selected, answer }) => {
  $("#legend").lastChild.hidden = state.bench === false;
  if (!room.width) return;
  const focused = pane.querySelector(":focus");
  const { track, trains, toas, restrictions, units } = state;
  if (resized(room.width, room.scale, network)) {
    pockets = [];
    measureOut();
  }
  const parts = [trains, toas, restrictions, track, state.plan];
  const placed = (changed?.plan !== plan || changed.labels(...parts)) && placeLabels(state);
  if (changed?.plan !== plan) drawTrack();
  if (placed) drawLabels(placed);
  const stretches = () => [...toas, ...restrictions].map(({ line, from_m, to_m, holds_track }) => [line, from_m, to_m, holds_track]);
  const isRepainted = changed.track(track);
  if (isRepainted) drawHeld(track);
  if (placed && (changed.limits(stretches(), trains.map(({ orders }) => orders.map((order) => order.route))) || isRepainted)) {
    layers.limits.replaceChildren(...drawLimits(plan, state));
  }
  if (changed.truths(units)) drawTruths(units);
  if (changed.marked(answer?.outcome, answer?.pieces)) drawMarked(answer);
  if (changed.picking(picking, selected, isComposing())) drawPicking(store);
  drawChosen(store);
  if (focused && !focused.isConnected) pane.querySelector(`[aria-label="${CSS.escape(focused.ariaLabel)}"]`)?.focus({ preventScroll: true });
});
