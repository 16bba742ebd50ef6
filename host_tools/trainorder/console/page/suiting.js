// Which actions suit what is selected. A subject is { kind, key }, and an action is { title, fill }, where `fill` has
// values for the form's fields by their kinds. This only sorts the forms: control's rules judge every command.

import { FORMS, GROUPS, isFilledBy } from "./catalogue.js";

export const RAILWAY = { kind: "railway", key: "" };
export const [ORDER, CROSS, ACKNOWLEDGE] = ["Give an order", "Arrange a cross", "Acknowledge"]; // these have no form

const trainOf = (state, number) => state.trains.find((train) => train.number === number);
const toaOf = (state, number) => state.toas.find((toa) => toa.number === number);
const when = (condition, ...titles) => (condition ? titles : []);
const filled = (fill, titles) => titles.map((title) => (title.title ? title : { title, fill }));
const partyOf = (party) => ({ kind: typeof party === "number" ? "toa" : "train", key: party });
const takes = (title, kind) => FORMS.get(title).parts.some((part) => isFilledBy(part, kind));

function warnings(state, to) {
  return state.warnings.filter((warning) => warning.to === to).map(({ number }) => ({ title: "End a warning", fill: { warning: number } }));
}

function forTrain(state, number) {
  const { orders, conditions, astray, location } = trainOf(state, number);
  const is = (condition) => conditions.includes(condition);
  const [held, next] = orders;
  const offer = orders.find((order) => order.state === "offered");
  const working = held?.state === "in effect";
  const byVoice = is("by voice") || is("silent") || orders.some((order) => order.medium !== "electronic");
  const mayGo = !(astray || is("unplaced") || is("signed off") || is("mishap") || next) && (!held || working);
  const atMishap = is("mishap") ? "Cancel an order at a mishap" : "Cancel an order";
  return filled({ train: number }, [
    ...when(is("unaccounted"), "Account for a train, after records were lost"),
    ...when(state.manual, "Check a train against the paper"),
    ...when(!is("signed off"), "Stop a train"),
    ...warnings(state, `train ${number}`),
    ...when(!held && (astray || is("unplaced")), "Place a train", "Place a train in a section"),
    ...when(mayGo, ORDER),
    ...when(mayGo && !is("to cross"), CROSS),
    ...when(offer?.read_back.length, "Hear an order read back"),
    ...when(offer, "Dictate an order"),
    ...when(offer || orders.some((order) => order.state === "being withdrawn"), "Withdraw an offer"),
    ...when(working && byVoice, "Take a departure report", "Take a fulfilment"),
    ...when(next?.state === "in effect", "Cancel a next order"),
    ...when(working || held?.state === "given up by the driver", atMishap),
    ...when(working && !is("mishap"), "Declare a mishap in a section"),
    ...when(orders.some((order) => order.state === "lost or disputed"), "Cancel a lost order", "Fulfil a lost order"),
    ...when(is("mishap") && !held, "Order assistance", "Couple trains"),
    ...when(is("to cross"), "Complete a cross", "Call off a cross"),
    ...when(is("to be told"), "Record a restriction as told"),
    ...when(is("crew change"), "Record a change of crew"),
    ...when(is("in a TOA"), "Record a train as stopped in a TOA"),
    ...when(is("silent"), "Record communications"),
    ...when(is("signed off"), "Renumber", "Remove a stabled train"),
    ...when(!held && location && !is("signed off") && !is("mishap"), "Divide a train", "Give a brake percentage", "Sign off"),
  ]);
}

function forToa(state, number) {
  const { title, state: standing, holds_track, questions, read_back } = toaOf(state, number);
  const end = "Decline or withdraw a TOA, or end a TWA";
  if (title.startsWith("TWA")) return filled({ toa: number }, ["Clear the track", end]);
  const working = standing === "in effect";
  return filled({ toa: number }, [
    ...when(state.manual, "Check a TOA against the paper"),
    ...when(holds_track, "Clear the track", "Stop track vehicles"),
    ...warnings(state, title),
    ...questions.map((question) => ({ title: "Take a holder's answer", fill: { question: question.number } })),
    ...when(!holds_track, "Issue or reinstate a TOA", "Consult other holders"),
    ...when(read_back.length, "Hear a TOA repeated back"),
    ...when(standing === "offered", "Dictate a TOA"),
    ...when(["requested", "offered", "being withdrawn"].includes(standing), end),
    ...when(working, "Extend a TOA", "Suspend a TOA", "Ask a holder about a train", "Order a train to a TOA"),
    ...when(!["requested", "offered"].includes(standing), "Fulfil a TOA"),
  ]);
}

// What an alarm calls for beyond what its train or TOA does.
const FOR_TROUBLE = {
  longer: ["Place a train", "Divide a train"],
  left_inside: ["Place a train in a section"],
  overdue: ["Extend a TOA", "Fulfil a TOA"],
  restriction: ["Record a restriction as told"],
  report_refused: ["Take a departure report", "Take a fulfilment", "Take a fulfilment in a section"],
  wrong_codes: ["Record a lost order", "Record a lost TOA"],
  crew: ["Record a change of crew"],
  silent: ["Record communications"],
  restored: ["Account for a train, after records were lost", "Account for a TOA, after records were lost", "Account for a unit, after records were lost"],
  stray: ["Account for a unit, after records were lost"],
};

function forAlarm(state, number, network) {
  const { trouble, party, unit } = state.alarms.find((alarm) => alarm.number === number);
  const [about] = related(state, { kind: "alarm", key: number });
  const { kind } = partyOf(party);
  const own = (FOR_TROUBLE[trouble] ?? []).filter((title) => !party || takes(title, kind) || takes(title, "unit"));
  return [...filled({ [kind]: party, unit: unit || undefined }, own), ...(about ? likely(state, about, network) : []), { title: ACKNOWLEDGE, fill: { alarm: number } }];
}

function forUnit(state, address, network) {
  const [party] = related(state, { kind: "unit", key: address });
  if (!party) return filled({ unit: address }, ["Request a TOA", "Sign on by voice", "Account for a unit, after records were lost"]);
  return [...filled({ train: party.key }, when(party.kind === "train", "Record communications")), ...likely(state, party, network)];
}

function forLocation(state, name, network) {
  const { kind, roads } = network.lines.flatMap((line) => line.stops).find((stop) => stop.name === name);
  return filled({ location: name }, [
    ...when(roads.length > 1 && kind !== "junction", CROSS),
    "Place a train",
    "Plan a change of crew",
    "Request a TOA",
    "Record a TWA",
    "Impose a speed restriction",
  ]);
}

const forRailway = (state) =>
  filled({}, ["Sign on by voice", "Request a TOA", "Impose a speed restriction", ...when(state.restrictions.length, "Lift a speed restriction"), ...when(state.warnings.length, "End a warning"), "Name a worker", "Begin or end manual working"]);

const KINDS = {
  railway: { all: () => [["", "The railway"]], likely: forRailway },
  alarm: { group: "Alarms", all: (state) => state.alarms.map(({ number, rule }) => [number, `Alarm ${number}, ${rule}`]), likely: forAlarm },
  train: { group: "Trains", all: (state) => state.trains.map(({ number }) => [number, `Train ${number}`]), likely: forTrain },
  toa: { group: "TOAs", all: (state) => state.toas.map(({ number, title }) => [number, title]), likely: forToa },
  unit: { group: "Units", all: (state) => state.units.map(({ address }) => [address, `Unit ${address}`]), likely: forUnit },
  location: { group: "Locations", all: (_, { lines }) => [...new Set(lines.flatMap((line) => line.stops.map((stop) => stop.name)))].map((name) => [name, name]), likely: forLocation },
};

/** Return all that can be selected, as [kind, heading, [[key, label]]]. */
export const subjects = (state, network) => Object.entries(KINDS).map(([kind, { group, all }]) => [kind, group, all(state, network)]);

/** Return a subject's name, or nothing if it no longer exists. */
export const nameOf = (state, { kind, key }, network) => KINDS[kind].all(state, network).find(([each]) => each === key)?.[1];

/** Return the other subjects that one has to do with. */
export function related(state, { kind, key }) {
  const among = (kind, all, test, keyed = "number") => all.filter(test).map((each) => ({ kind, key: each[keyed] }));
  const parties = (test) => [...among("train", state.trains, test), ...among("toa", state.toas, test)];
  if (kind === "unit") return parties((each) => each.unit === key);
  if (kind === "location") return among("train", state.trains, (train) => train.location === key || train.orders.some((order) => order.route.includes(key)));
  if (kind !== "alarm") return key ? among("alarm", state.alarms, (alarm) => alarm.party === key) : [];
  const { party, unit } = state.alarms.find((alarm) => alarm.number === key);
  return [...parties((each) => each.number === party), ...among("unit", state.units, (each) => each.address === unit, "address")];
}

/** Return what is most likely to be done next to a subject. */
export function likely(state, { kind, key }, network) {
  const actions = KINDS[kind].likely(state, key, network);
  return actions.filter((action, at) => actions.findIndex(({ title }) => title === action.title) === at);
}

/** Return what a subject gives to any form. An alarm or a unit gives its train or TOA too. */
export function fillOf(state, subject) {
  const givers = [subject, ...(["alarm", "unit"].includes(subject.kind) ? related(state, subject) : [])];
  return Object.fromEntries(givers.map(({ kind, key }) => [kind, key]));
}

/** Return the rest of the forms that can take a subject, as [heading, titles]. The railway takes those that need no train or TOA. */
export function others(state, subject, network) {
  const shown = likely(state, subject, network).map(({ title }) => title);
  const kinds = Object.keys(fillOf(state, subject));
  const suits = (title) => (subject.kind === "railway" ? !takes(title, "train") && !takes(title, "toa") : kinds.some((kind) => takes(title, kind)));
  return grouped(({ title }) => suits(title) && !shown.includes(title));
}

/** Return the forms that have each of some words in their title, their heading or their command. */
export function matching(text) {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  return grouped(({ title, type }, heading) => words.every((word) => `${title} ${heading} ${type}`.toLowerCase().includes(word)));
}

function grouped(test) {
  const groups = Object.entries(GROUPS).map(([heading, forms]) => [heading, forms.filter((form) => test(form, heading)).map(({ title }) => title)]);
  return groups.filter(([, titles]) => titles.length);
}
