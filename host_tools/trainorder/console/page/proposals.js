// Each arranged cross, with the orders that are proposed for it. Only the officer's press issues one.

import { openAction } from "./actions.js";
import { caution, showAnswer } from "./answer.js";
import { send } from "./api.js";
import { composeOrder } from "./composer.js";
import { openCross } from "./cross.js";
import { $, button, html, list, setText, watcher } from "./dom.js";
import { store, update, watch } from "./store.js";
import { showTab } from "./tabs.js";

const READING_MS = 600; // a new proposal cannot be issued by a press that was meant for the one before
const cards = $("#crosses");
const [marked, lapses] = [watcher(), watcher()];
const shownAt = new Map();
let isFirstLook = true;
let busy = false;

const keyOf = ({ number, seen }) => `${number} ${seen}`;

async function ask(path, body, heading) {
  if (busy) return;
  busy = true;
  const answer = await send(path, body);
  busy = false;
  showAnswer($("#cross-done"), answer, heading);
  $("#cross-done").focus({ preventScroll: answer.outcome === "done" });
}

function drawOrder({ train, words, cautions, refused_under, command }) {
  const change = button("Change…", () => composeOrder(command), { "aria-label": `Change the order for train ${train}` });
  const text = refused_under ? `Train ${train} must wait (${refused_under}). ${words}` : html("span", { class: "wording" });
  return html("section", { class: refused_under ? "quiet" : "proposed" }, cautions.map(caution), html("p", {}, change, text));
}

function drawCross([{ number, location, trains, passes, stage, status, binds, due, refused, seen }, isRead]) {
  const title = `${passes ? "Pass" : "Cross"} at ${location}`;
  const issue = () => ask("crosses/issue", { officer: store.officer, cross: number, seen }, "✓ Issued");
  const drop = () => ask("crosses/drop", { cross: number }, "");
  const lapsed = stage === "lapsed";
  const buttons = [
    due.length > 0 && button(due.length > 1 ? "Issue both orders" : "Issue proposed order", issue, { class: "primary", disabled: !isRead }),
    lapsed && location && button("Arrange again…", () => openCross(...trains, location)),
    binds && !due.length && button("Call off…", () => openAction("Call off a cross", trains[0])),
    button(lapsed ? "Dismiss" : "Stop proposing", drop),
  ];
  return html(
    "li",
    { class: stage, "aria-label": title },
    location && html("p", {}, html("b", {}, title), ` · ${trains.join(" and ")} `, lapsed && html("span", { class: "warning" }, "LAPSED")),
    html("p", {}, status),
    due.map(drawOrder),
    html("div", {}, buttons),
    refused.map(drawOrder),
  );
}

/** Whether a proposal has been on view for long enough to have been seen. */
function isRead(cross) {
  if (!shownAt.has(keyOf(cross))) {
    shownAt.set(keyOf(cross), false);
    setTimeout(() => shownAt.has(keyOf(cross)) && (shownAt.set(keyOf(cross), true), update()), READING_MS);
  }
  return shownAt.get(keyOf(cross));
}

watch(({ state: { crosses }, tabs, answer }) => {
  if (isFirstLook && crosses.length) showTab("cross");
  isFirstLook = false;
  const lapsed = crosses.filter(({ stage }) => stage === "lapsed").map(({ number }) => number);
  if (lapses(lapsed) && lapsed.length && $("#cross-done").matches(".done")) showAnswer($("#cross-done"), null);
  const calling = crosses.filter(({ stage }) => stage !== "waiting");
  list($("[aria-controls=cross]"), calling.length ? [calling.length] : [], (count) => html("span", { class: "warning", title: "Waiting for you" }, count));
  setText($("#cross-news"), calling.map(({ location, status }) => `${location}: ${status}`).join(" "));
  for (const key of shownAt.keys()) if (!tabs.cross || !crosses.some((cross) => keyOf(cross) === key)) shownAt.delete(key);
  if (!tabs.cross) return marked();
  // An order's wording has the time in it. That is set apart, so that a button is not replaced while it is being pressed.
  const steady = (cross) => ({ ...cross, due: cross.due.map((order) => ({ ...order, words: "" })) });
  list(cards, crosses.map((cross) => [steady(cross), cross.due.length > 0 && isRead(cross)]), drawCross);
  const due = crosses.flatMap((cross) => cross.due);
  cards.querySelectorAll(".wording").forEach((span, at) => setText(span, due[at].words));

  const pieces = due.flatMap((order) => order.pieces);
  if (marked(pieces, answer?.preview) && !answer?.preview) update({ answer: { outcome: "done", pieces } });
});
