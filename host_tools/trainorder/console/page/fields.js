// The kinds of field in an action's form. Each gives its labelled elements, and its words of the command.

import { quoted } from "./api.js";
import { html, offer } from "./dom.js";
import { stops, store } from "./store.js";

const labelled = (label, control, kind) => html("label", { class: kind }, label, control);

function input({ label, optional, hint }, words, kind, more = {}) {
  const control = html("input", { required: !optional, placeholder: hint ?? (optional && "optional"), spellcheck: "false", ...more });
  return { control, elements: [labelled(label, control, kind)], words: () => control.value.trim() && words(control.value.trim()) };
}

function select({ label, optional }, options, words = (value) => value, kind = "wide") {
  const control = html("select", { required: !optional });
  const follow = () => offer(control, [["", optional ? "None" : "Choose…"], ...options()]);
  return { control, elements: [labelled(label, control, kind)], follow, words: () => control.value && words(control.value) };
}

const names = () => [...new Set(stops().map((stop) => stop.name))];

/** Return each way of standing at a location, as [words, label]. */
function standings(name) {
  const here = stops().filter((stop) => stop.name === name);
  const roads = here[0]?.roads ?? [];
  const sides = here.flatMap((stop) => stop.sides.map((side) => side.neighbour)).filter(Boolean);
  if (!roads.length) return [[" ", "Outside the END sign"]];
  const overhangs = (road) => sides.map((side) => [`road ${quoted(road.name)} from ${quoted(side)}`, `${road.name}, over-length towards ${side}`]);
  return [
    ...roads.map((road) => [`road ${quoted(road.name)}`, `${road.name}, ${road.length_m} m`]),
    ...sides.map((side) => [`yard limit from ${quoted(side)}`, `YARD LIMIT sign, ${side} side`]),
    ...roads.filter((road) => road.kind !== "siding").flatMap(overhangs),
  ];
}

function where(spec) {
  const place = select(spec, names, quoted);
  const how = html("select");
  return {
    control: place.control,
    takesLocation: true,
    elements: [...place.elements, labelled("Standing", how, "wide")],
    follow() {
      place.follow();
      offer(how, place.control.value ? standings(place.control.value) : []);
    },
    words: () => place.words() && `${place.words()} ${how.value}`.trim(),
  };
}

function flag({ label, words }) {
  const control = html("input", { type: "checkbox" });
  return { control, elements: [html("label", { class: "tick" }, control, label)], words: () => (control.checked ? words : "") };
}

const KINDS = {
  train: (spec) => select(spec, () => store.state.trains.map((train) => train.number), undefined, ""),
  toa: (spec) => select(spec, () => store.state.toas.map((toa) => [toa.number, toa.title]), undefined, ""),
  question: (spec) => select(spec, () => store.state.toas.flatMap((toa) => toa.questions.map((each) => [each.number, `${toa.title}: ${each.text}`]))),
  restriction: (spec) => select(spec, () => store.state.restrictions.map((each) => [each.number, `${each.number}: ${each.words}`])),
  line: (spec) => select(spec, () => store.network.lines.map((line) => line.name), quoted),
  location: (spec) => ({ ...select(spec, names, quoted), takesLocation: true }),
  choice: (spec) => select(spec, () => spec.options, undefined, spec.whole ? "whole" : "wide"),
  end: (spec) => ({ ...input({ hint: "km, or click a location", ...spec }, (text) => (/^[\d.,]+$/.test(text) ? text : quoted(text)), "wide"), takesLocation: true }),
  text: (spec) => input(spec, quoted, spec.whole ? "whole" : "wide"),
  word: (spec) => input(spec, quoted),
  code: (spec) => input(spec, quoted, "", { inputmode: "numeric", "data-code": true }),
  clauses: (spec) => input(spec, (text) => text, "whole"),
  where,
  flag,
};

export function makeField(spec) {
  const made = KINDS[spec.kind](spec);
  const words = () => (made.words() ? [spec.before, made.words(), spec.after].filter(Boolean).join(" ") : "");
  return { follow() {}, ...made, spec, words };
}
