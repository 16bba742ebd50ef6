// The clock, the officer, the alarms and warnings, and the state of the connection.

import { command, send } from "./api.js";
import { $, html, list, setText } from "./dom.js";
import { showActions } from "./finder.js";
import { gravestFirst } from "./hints.js";
import { store, update, watch } from "./store.js";

const signIn = $("#sign-in");
const rate = $("#rate");

const REMEDIES = {
  locked: "Open the address that the console printed when it last started.",
  ended: "Its practice railway has gone.",
  broken: "The page has failed. Reload it.",
};

addEventListener("connection", ({ detail: { online, lasting } }) => {
  $("#lost").hidden = online;
  $("#page").inert = !online;
  document.title = online ? "Train Order console" : lasting === "ended" ? "Lesson ended" : "NO CONNECTION";
  if (online) return;
  for (const dialog of document.querySelectorAll("dialog[open]")) dialog.close();
  const since = store.state ? `What is shown is as it was at ${store.state.clock.time}. No command is taken. ` : "";
  setText($("#lost strong"), lasting === "ended" ? "THIS LESSON HAS ENDED" : "NO CONNECTION TO CONTROL");
  setText($("#lost-why"), since + (REMEDIES[lasting] ?? "Trying again."));
});

$("#officer").onclick = () => signIn.showModal();
$("form", signIn).onsubmit = ({ target }) => {
  localStorage.setItem("officer", target.officer.value.trim());
  update({ officer: target.officer.value.trim() });
};

let settingRate = false;
rate.onchange = async () => {
  settingRate = true;
  await send("clock", { rate: rate.value === "auto" ? "auto" : Number(rate.value) }, "PUT");
  settingRate = false;
};

function drawAlarm({ number, time, rule, text }) {
  const why = html("span");
  async function acknowledge() {
    const answer = await command({ type: "ack", alarm: number });
    if (answer.outcome !== "done") setText(why, answer.lines.join(" "));
  }
  return html(
    "li",
    {},
    html("b", {}, `▲ ALARM ${number}, ${rule}`),
    html("span", {}, time),
    html("span", { class: "gap" }, text),
    why,
    html("button", { onclick: () => showActions("alarm", number), "aria-label": `Actions for alarm ${number}` }, "Actions…"),
    html("button", { onclick: acknowledge, "aria-label": `Acknowledge alarm ${number}` }, "Acknowledge"),
  );
}

function drawWarning({ number, time, to, what, text, state }) {
  const end = () => command({ type: "end warning", warning: number });
  return html(
    "li",
    {},
    html("b", {}, `■ ${what}, to ${to}`),
    html("span", {}, time),
    html("span", { class: "gap" }, text),
    html("span", { class: state === "acknowledged" ? "quiet" : "warning" }, state),
    html("button", { onclick: end, "aria-label": `End warning ${number}` }, "End"),
  );
}

function drawStation({ name, port, heard_s, units }) {
  const heard = heard_s === null ? "nothing heard" : `heard ${heard_s} s ago`;
  const served = units.length ? `, unit${units.length > 1 ? "s" : ""} ${units.join(", ")}` : "";
  const open = port === "open";
  return html("li", { class: open ? "quiet" : "warning" }, html("b", {}, name), `: ${open ? heard + served : port}`);
}

watch(({ network, state, officer, online }) => {
  const { clock, alarms, warnings, units, stations } = state;
  setText($("#railway"), network.name);
  setText($("#clock"), clock.time);
  setText($("#date"), clock.date);
  $("#date").title = network.timezone;
  setText($("#achieved"), `${clock.rate > 1 && clock.achieved > 1 ? Math.min(clock.rate, Math.round(clock.achieved)) : clock.rate}×`);
  setText($("#slowed"), clock.slowed_for && `Real time, for ${clock.slowed_for}`);
  setText($("#officer"), officer);
  list($("#stations"), stations, drawStation);
  $("#manual").hidden = !state.manual;
  rate.disabled = clock.locked;
  if (!settingRate && rate.value !== String(clock.setting)) rate.value = clock.setting;

  const down = units.filter((unit) => unit.link !== "up").length;
  const warned = warnings.length ? ` · Warnings: ${warnings.length}` : "";
  setText($("#alarm-count"), `Alarms: ${alarms.length || "none"}${warned} · Links down: ${down || "none"}`);
  $("#alarm-count").className = alarms.length || warned || down ? "warning" : "quiet";
  // Only the first few of each are in view.
  const isAnswered = (warning) => warning.state === "acknowledged";
  list($("#alarms"), gravestFirst(alarms), drawAlarm);
  list($("#warnings"), warnings.toSorted((one, other) => isAnswered(one) - isAnswered(other)), drawWarning);
  if (online && !officer && !signIn.open) signIn.showModal();
});
