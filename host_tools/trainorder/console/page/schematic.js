// The line, as control knows it.

import { $, html, svg, watcher } from "./dom.js";
import { keyOf, layOut, pointAt } from "./geometry.js";
import { chooseTrain, store, update, watch } from "./store.js";

// Where a piece has several holders, the first of these is the one that is drawn.
const STATES = { doubt: "In doubt", TOA: "TOA", order: "Order in effect", offer: "Offered", shunt: "Shunting", occupied: "Occupied", TWA: "TWA" };
const pane = $("#schematic");
let plan, layers, rails, yards, changed;
const movers = new Map();

const text = (words, x, y, kind) => svg("text", { x, y, class: kind }, words);
const truth = () => svg("path", { class: "truth", d: "M0 0l4 -6h-8z" });

function drawTrack() {
  plan = layOut(store.network, pane.clientWidth);
  layers = Object.fromEntries(["yards", "marked", "rails", "truths", "notes", "movers"].map((name) => [name, svg("g")]));
  rails = new Map([...plan.pieces].map(([key, { d }]) => [key, svg("path", { d, class: "rail" })]));
  for (const turnout of plan.turnouts) turnout.rail = layers.rails.appendChild(svg("path", { d: turnout.d, class: "rail" }));
  layers.rails.append(svg("path", { class: "rail outside", d: plan.outside.join("") }), ...rails.values());
  yards = [...plan.lines].flatMap(([name, line]) => line.stops.map((stop) => drawStop(name, line, stop)));
  layers.yards.append(...yards);
  pane.replaceChildren(svg("svg", { width: plan.width, height: plan.height }, Object.values(layers)));
  movers.clear();
  changed = { track: watcher(), marked: watcher(), notes: watcher(), picking: watcher(), train: watcher() };
}

function drawStop(lineName, line, { name, full_name, kind, km, x, y, sign, home, roads }) {
  const about = [`${full_name}, ${kind} location, km ${km}`, ...roads.map((road) => `${road.name} ${road.length_m} m`)];
  const width = plan.cell - 4;
  return svg(
    "g",
    { class: "stop", role: "button", tabindex: -1, "aria-label": name, onclick: () => store.picking?.open.includes(name) && store.picking.pick(name) },
    svg("title", {}, about.join("\n")),
    svg("rect", { x: x - width / 2, y: y - 37, width, height: line.bottom - y + 35, rx: 6 }),
    text(name, x, y - 24, home ? "name" : "small"),
    !home && text(lineName, x, y - 12, "small"),
    svg("path", { class: "sign", d: `M${x - sign} ${y - 5}v10M${x + sign} ${y - 5}v10` }),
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
  const pieces = (answer?.pieces ?? []).map((piece) => plan.pieces.get(keyOf(piece))).filter(Boolean);
  layers.marked.replaceChildren(...pieces.map(({ d }) => svg("path", { d, class: conflict ? "outline conflict" : "outline" })));
  if (!conflict || !pieces.length) return;
  const { x, y } = pieces[0];
  layers.marked.append(svg("path", { class: "cross", d: `M${x - 5} ${y - 21}l10 10m0 -10l-10 10` }));
  bringIntoView(x);
}

function bracket({ line, from_m, to_m }, words, kind, above) {
  const [left, right] = [from_m, to_m].map((km_m) => pointAt(plan, { line, km_m }).x).sort((one, other) => one - other);
  const y = plan.lines.get(line).y + (above ? -9 : 8);
  const d = `M${left} ${y + (above ? 4 : -4)}V${y}H${right}v${above ? 4 : -4}`;
  return [svg("path", { d, class: `limits ${kind}` }), text(words, (left + right) / 2, y + (above ? -3 : 10), "label")];
}

function arrows(route, held) {
  const xOf = (name, y) => [...plan.lines.values()].find((line) => line.y === y).stops.find((stop) => stop.name === name).x;
  return route.slice(1).flatMap((to, at) => {
    const key = keyOf(["section", ...[route[at], to].sort()]);
    if (!held.has(key)) return [];
    const { x, y } = plan.pieces.get(key);
    const way = Math.sign(xOf(to, y) - x);
    return svg("path", { class: "arrow", d: `M${x + 6 * way} ${y}l${-11 * way} -7v14z` });
  });
}

function drawNotes(routes, toas, restrictions, track) {
  const held = new Set(track.map(({ piece }) => keyOf(piece)));
  const shunts = new Map(track.filter(({ kind, piece }) => kind === "shunt" && piece[0] === "road").reverse().map((each) => [each.piece[1], each]));
  layers.notes.replaceChildren(
    ...routes.flatMap((route) => arrows(route, held)),
    ...toas.flatMap((toa) => bracket(toa, toa.title + (toa.overdue ? " OVERDUE" : toa.holds_track ? "" : `, ${toa.state.split(",")[0]}`), toa.holds_track ? "" : "idle", true)),
    ...restrictions.flatMap((each) => bracket(each, `${each.kmh} km/h`, "slow", false)),
    ...[...shunts.values()].map(({ piece, holder }) => {
      const { x, y } = plan.pieces.get(keyOf(piece));
      return text(`SHUNT ${holder}`, x, y - 12, "label");
    }),
  );
}

function drawPicking(picking) {
  for (const yard of yards) {
    const name = yard.getAttribute("aria-label");
    const open = Boolean(picking?.open.includes(name));
    yard.classList.toggle("open", open);
    yard.classList.toggle("chosen", Boolean(picking?.chosen.includes(name)));
    yard.setAttribute("aria-disabled", !open);
  }
}

const tagWidth = (words) => 10 + 7 * words.length;

function tag(words, label, onclick) {
  const width = tagWidth(words);
  const rect = svg("rect", { x: -width / 2, y: -8, width, height: 16, rx: 3 });
  return svg("g", { class: "train", role: "button", tabindex: -1, "aria-label": label, onclick }, rect, text(words, 0, 4));
}

function drawMovers({ trains, toas, units }) {
  const wanted = [
    ...trains.filter(({ at }) => at).map(({ number, at }) => [number, at, () => tag(number, `Train ${number}`, () => chooseTrain(number))]),
    ...toas.filter(({ at }) => at).map(({ title, at }) => [title, at, () => tag(title, `Vehicle of ${title}`, () => {})]),
    ...units.filter(({ virtual }) => virtual?.line).map(({ address, virtual }) => [`unit ${address}`, virtual, truth]),
  ];
  const gone = new Set(movers.keys());
  const point = (at) => Object.values(pointAt(plan, at)).join();
  const together = new Map();
  for (const [key, at, draw] of wanted) if (draw !== truth) together.set(point(at), [...(together.get(point(at)) ?? []), key]);
  for (const [key, at, draw] of wanted) {
    let { x, y } = pointAt(plan, at);
    const keys = together.get(point(at));
    if (draw === truth) y = plan.lines.get(at.line).y - 8;
    // Portions on one road go side by side, since one below would seem to be on the next road.
    else if (Object.keys(at.roads ?? {}).length) x += (keys.indexOf(key) - (keys.length - 1) / 2) * (2 + Math.max(...keys.map(tagWidth)));
    else y += 17 * keys.indexOf(key); // several trains can wait outside at one location
    if (!gone.delete(key)) movers.set(key, (draw === truth ? layers.truths : layers.movers).appendChild(draw()));
    movers.get(key).style.transform = `translate(${x}px, ${y}px)`;
    movers.get(key).classList.toggle("chosen", key === store.train);
    if (key === store.train && changed.train(key)) bringIntoView(x);
  }
  for (const key of gone) {
    movers.get(key).remove();
    movers.delete(key);
  }
}

function bringIntoView(x) {
  if (x < pane.scrollLeft + 30 || x > pane.scrollLeft + pane.clientWidth - 30) pane.scrollLeft = x - pane.clientWidth / 2;
}

pane.onkeydown = (event) => {
  const choices = [...pane.querySelectorAll(".train, .stop.open")].sort((one, other) => one.getBoundingClientRect().x - other.getBoundingClientRect().x);
  const at = choices.indexOf(document.activeElement);
  if (event.key === "ArrowRight") choices[(at + 1) % choices.length]?.focus();
  else if (event.key === "ArrowLeft") choices.at(Math.max(at, 0) - 1)?.focus();
  else if (event.key === "Enter" || event.key === " ") choices[at]?.dispatchEvent(new MouseEvent("click"));
  else return;
  event.preventDefault();
};

const sample = (shape, words) => html("span", {}, svg("svg", { width: 24, height: 12 }, shape), words);
$("#legend").append(
  ...Object.entries({ free: "Free", ...Object.fromEntries(Object.entries(STATES).reverse()) }).map(([kind, words]) =>
    sample(svg("path", { class: `rail ${kind}`, d: "M3 6H23" }), words),
  ),
  sample(svg("path", { class: "truth", d: "M18 9l4 -6h-8z" }), "Where a virtual train really is"),
);

const resized = watcher();
addEventListener("resize", () => update());

watch(({ state, picking, answer }) => {
  if (resized(innerWidth)) drawTrack();
  const { track, trains, restrictions } = state;
  const routes = trains.flatMap((train) => train.orders.map((order) => order.route));
  const toas = state.toas.map((toa) => ({ ...toa, at: null }));
  if (changed.track(track)) drawHeld(track);
  if (changed.marked(answer?.outcome, answer?.pieces)) drawMarked(answer);
  if (changed.notes(routes, toas, restrictions, track)) drawNotes(routes, toas, restrictions, track);
  if (changed.picking(picking)) drawPicking(picking);
  drawMovers(state);
});
