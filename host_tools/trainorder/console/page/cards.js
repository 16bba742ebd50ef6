// The lists of trains, TOAs and restrictions, each with what is most likely to be done next.

import { openAction } from "./actions.js";
import { composeOrder } from "./composer.js";
import { $, button, html, list } from "./dom.js";
import { showActions } from "./finder.js";
import { showForm } from "./printing.js";
import { watch } from "./store.js";

const action = (words, title, first) => button(words, () => openAction(title, first));

function card(title, state, lines, buttons) {
  return html(
    "li",
    { "aria-label": title },
    html("p", {}, html("b", {}, title), ` · ${state}`),
    html("div", {}, buttons),
    lines.filter(Boolean).map((line) => html("p", { class: "quiet" }, line)),
  );
}

function drawTrain({ number, locomotive, length_m, brake_percent, where, orders, notes, astray, conditions }) {
  const last = orders.at(-1);
  const offered = last?.state === "offered";
  const working = orders[0]?.state === "in effect";
  const told = orders.flatMap((order) => [
    `${order.title} is ${order.state}. Next report: ${order.next_report}.`,
    order.words.join(" "),
    order.reference && `Reference for the superintendent: ${order.reference}.`,
  ]);
  const unplaced = conditions.includes("unplaced");
  return card(`Train ${number}`, where, [`Loco ${locomotive}, ${length_m} m, brakes ${brake_percent}%. ${notes.join(" ")}`, ...told], [
    !unplaced && !offered && button("Order…", () => composeOrder({ train: number })),
    (unplaced || (astray && !last)) && action("Place…", "Place a train", number),
    astray && !last && action("Place in a section…", "Place a train in a section", number),
    offered && action("Dictate…", "Dictate an order", number),
    last?.read_back.length > 0 && action("Read back…", "Hear an order read back", number),
    offered && action("Withdraw…", "Withdraw an offer", number),
    working && action("Departure…", "Take a departure report", number),
    working && action("Fulfilment…", "Take a fulfilment", number),
    working && action("Cancel…", "Cancel an order", number),
    last && button("Print form", () => showForm("train", number)),
    !last && action("Brakes…", "Give a brake percentage", number),
    action("STOP…", "Stop a train", number),
    button("More…", () => showActions("train", number)),
  ]);
}

function drawToa({ number, title, state, overdue, holds_track, wants_extension, lines, questions, read_back }) {
  const isTwa = title.startsWith("TWA");
  const offered = state === "offered";
  const working = state === "in effect" && !isTwa;
  return card(title, state + (overdue ? ", OVERDUE" : ""), lines.slice(isTwa ? 0 : 1), [
    !holds_track && action("Issue…", "Issue or reinstate a TOA", number),
    offered && action("Dictate…", "Dictate a TOA", number),
    read_back.length > 0 && action("Repeat back…", "Hear a TOA repeated back", number),
    (offered || isTwa || state === "requested") && action(isTwa ? "End…" : "Withdraw…", "Decline or withdraw a TOA, or end a TWA", number),
    working && action(wants_extension ? "Extend as asked…" : "Extend…", "Extend a TOA", number),
    working && action("Suspend…", "Suspend a TOA", number),
    working && action("Fulfil…", "Fulfil a TOA", number),
    holds_track && action("CLEAR THE TRACK…", "Clear the track", number),
    ...questions.map((each) => action(`Answer ${each.number}…`, "Take a holder's answer", each.number)),
    holds_track && !isTwa && button("Print form", () => showForm("toa", number)),
    button("More…", () => showActions("toa", number)),
  ]);
}

const drawRestriction = ({ number, words }) => card(`Restriction ${number}`, words, [], [action("Lift…", "Lift a speed restriction", number)]);

$("#toas .foot").append(
  action("Request…", "Request a TOA"),
  action("Restrict…", "Impose a speed restriction"),
  button("Blank TOA", () => showForm("toa", "blank")),
  button("Blank order", () => showForm("train", "blank")),
);

const withoutPosition = (each) => ({ ...each, at: null, last_fix: null });

watch(({ state, tabs }) => {
  const waiting = state.toas.filter((toa) => /requested|to be reinstated/.test(toa.state) || toa.wants_extension).length;
  list($("[aria-controls=toas]"), waiting ? [waiting] : [], (count) => html("span", { class: "warning", title: "Waiting for you" }, count));
  if (tabs.trains) list($("#trains ul"), state.trains.map(withoutPosition), drawTrain);
  if (tabs.toas) {
    const items = [...state.toas.map(withoutPosition), ...state.restrictions];
    list($("#toas ul"), items, (item) => (item.title ? drawToa(item) : drawRestriction(item)));
  }
});
