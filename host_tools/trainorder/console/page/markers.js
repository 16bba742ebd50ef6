// What moves or changes on the schematic: trains, track vehicles, and the limits of TOAs and speed restrictions.

import { svg } from "./dom.js";
import { keyOf, pathAlong, pointAt, sectionOf } from "./geometry.js";
import { FONTS, LABEL_HEIGHT, widthOf } from "./lettering.js";
import { bracket, pointOn, written } from "./paths.js";

export const text = (words, kind, x, y) => svg("text", { x, y, class: `as-${kind}`, "font-weight": FONTS[kind][0], "font-size": FONTS[kind][1] }, words);
export const truth = (d = "M0 0l4 -6h-8z") => svg("path", { class: "truth", d });

// What follows a train's number, the class of its tag, and what that means.
const MARKS = {
  astray: ["!", "astray", "It may be where it has no authority."],
  unsure: ["?", "unsure", "It has not been placed, so it may not be here."],
};
const toaWords = (toa) => toa.title + (toa.overdue ? " OVERDUE" : toa.holds_track ? "" : `, ${toa.state.split(",")[0]}`);

/** Return a point for a train that has no position: amid the track that it holds, or else where the day's plan starts it. */
function guess(plan, state, number) {
  const held = state.track.filter(({ holder }) => holder === number).map(({ piece }) => plan.pieces.get(keyOf(piece))).filter(Boolean);
  if (held.length) return pointOn(held[held.length >> 1], 0.5);
  const yard = plan.yards.get(state.plan?.trains.find((each) => each.number === number && each.state === "waiting")?.origin);
  return yard && { x: yard.x, y: yard.y };
}

/** Return all that needs a label, each with its point on the plan. Those that seldom move come first. */
export function labelsOn(plan, state) {
  const { trains, toas, restrictions, track } = state;
  const label = (key, words, kind, point, more) => ({ key, words, kind, x: point.x, y: point.y, width: widthOf(words, kind), ...more });
  const middle = (stretch) => pointOn(pathAlong(plan, stretch), 0.5);
  const shunts = new Map(track.filter(({ kind, piece }) => kind === "shunt" && piece[0] === "road").map(({ piece, holder }) => [piece[1], holder]));
  const corner = ({ name, roads }) => pointOn(plan.pieces.get(keyOf(["road", name, roads.at(-1).name])), 1);
  const tag = (key, words, point, more) =>
    label(key, words, "train", point, { width: Math.ceil(widthOf(words, "train")) + 8, onTrack: true, onRoad: point.onRoad, lean: 16, ...more });
  const placeOf = (train) => train.last_fix ?? train.at;
  function trainTag(train) {
    const [{ number, astray, conditions }, at] = [train, placeOf(train)];
    const point = at ? pointAt(plan, at) : guess(plan, state, number);
    const [mark, look, about] = astray ? MARKS.astray : !at || conditions.includes("unplaced") ? MARKS.unsure : [""];
    return point ? tag(`train ${number}`, number + mark, point, { look, about, title: `Train ${number}`, chooses: ["train", number] }) : [];
  }
  const tags = [
    ...trains.toSorted((one, other) => !placeOf(one) - !placeOf(other)).flatMap(trainTag),
    ...toas.filter(({ at }) => at).map(({ number, title, at }) => tag(`vehicle ${number}`, title, pointAt(plan, at), { title: `Vehicle of ${title}`, chooses: ["toa", number] })),
  ];
  // Two on one road go side by side, since one below would seem to be on the next road.
  for (const one of tags.filter((each) => each.onRoad)) {
    const here = tags.filter((other) => other.y === one.y && Math.abs(other.x - one.x) < (other.width + one.width) / 2 + 2).sort((a, b) => a.x - b.x);
    if (here.length === 2) one.shift = (here[0].x + here[1].x) / 2 - one.x + (one === here[0] ? -1 : 1) * (one.width / 2 + 1.5);
  }
  return [
    ...toas.map((toa) => label(`toa ${toa.number}`, toaWords(toa), "note", middle(toa), { lean: -16, title: toa.title, chooses: ["toa", toa.number] })),
    ...restrictions.map((each) => label(`restriction ${each.number}`, `${each.kmh} km/h`, "note", middle(each), { lean: 16 })),
    ...[...shunts].map(([name, holder]) => label(`shunt ${name}`, `SHUNT ${holder}`, "note", corner(plan.yards.get(name)), { lean: 8 })),
    ...tags,
  ];
}

export function drawLabel({ words, kind, width, title, chooses, look = "", about }, choose) {
  const button = chooses && { role: "button", tabindex: -1, "aria-label": title, onclick: () => choose(...chooses) };
  const rect = svg("rect", { x: -width / 2, y: -LABEL_HEIGHT / 2, width, height: LABEL_HEIGHT, rx: 3 });
  return svg("g", { class: kind === "train" ? `train ${look}` : "label", ...button }, about && svg("title", {}, about), rect, text(words, kind, 0, 0.36 * FONTS[kind][1]));
}

/** Return a line from a label that stands aside to the point that it speaks of. */
export function leader({ x, y, width, kind }, place) {
  const [toX, toY] = [[x, place.x, width], [y, place.y, LABEL_HEIGHT]].map(([from, to, size]) => Math.min(to + size / 2, Math.max(to - size / 2, from)));
  const isPlain = !place.isAside || (kind !== "train" && Math.hypot(toX - x, toY - y) < 14);
  return isPlain ? "" : written([[x, y, toX, toY]]);
}

/** Return the brackets of TOAs and restrictions, and an arrow on each section that an order has still to run over. */
export function drawLimits(plan, { trains, toas, restrictions, track }) {
  const limits = (stretch, kind, distance) => svg("path", { class: `limits ${kind}`, d: written(bracket(pathAlong(plan, stretch), distance)) });
  const held = new Set(track.map(({ piece }) => keyOf(piece)));
  const arrows = trains.flatMap((train) => train.orders).flatMap(({ route }) =>
    route.slice(1).flatMap((to, at) => {
      if (!held.has(sectionOf(route[at], to))) return [];
      const { x, y, heading } = pointOn(plan.yards.get(route[at]).legs.get(to).section, 0.5);
      return svg("path", { class: "arrow", d: "M6 0l-11 -7v14z", transform: `translate(${x} ${y}) rotate(${heading})` });
    }),
  );
  return [...toas.map((toa) => limits(toa, toa.holds_track ? "" : "idle", -8)), ...restrictions.map((each) => limits(each, "slow", 7)), ...arrows];
}
