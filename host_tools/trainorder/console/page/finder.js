// Finding an action: by what is selected, or by a word of its name.

import { closeAction, offerTrain, openForm } from "./actions.js";
import { showAnswer } from "./answer.js";
import { command } from "./api.js";
import { composeOrder } from "./composer.js";
import { openCross } from "./cross.js";
import { $, button, html, list, setText, watcher } from "./dom.js";
import { chooseTrain, store, trainNumbered, update, watch } from "./store.js";
import { ACKNOWLEDGE, CROSS, ORDER, RAILWAY, fillOf, likely, matching, nameOf, others, related, subjects } from "./suiting.js";
import { showTab } from "./tabs.js";

const menu = $("#subject");
const search = $("#find");
const changed = { train: watcher(), subjects: watcher(), subject: watcher() };

const WITHOUT_FORM = {
  [ORDER]: ({ train }) => composeOrder({ train }),
  [CROSS]: ({ train, location }) => openCross(train, "", location),
  [ACKNOWLEDGE]: async ({ alarm }) => showAnswer($("#action-answer"), await command({ type: "ack", alarm }), "✓ Done"),
};

function select(kind, key) {
  if (kind === "train") chooseTrain(key);
  update({ selected: { kind, key } });
}

/** Show the actions for a "train", "location", "toa", "alarm" or "unit". */
export function showActions(kind, key) {
  search.value = "";
  select(kind, key);
  closeAction();
  showTab("actions");
  $("#suited button")?.focus();
}

const run = ({ title, fill }) => (WITHOUT_FORM[title] ?? ((given) => openForm(title, given)))(fill);
const drawAction = (action) => button(action.title, () => run(action));

const drawGroup = ([heading, titles, fill]) =>
  html("div", {}, html("p", { class: "quiet" }, heading), html("div", { class: "choices" }, titles.map((title) => drawAction({ title, fill }))));

function about(state, { kind, key }) {
  if (kind === "railway") return "Click a train, a location or a TOA to see what can be done with it.";
  if (kind === "alarm") return state.alarms.find(({ number }) => number === key).text;
  if (kind === "toa") return state.toas.filter(({ number }) => number === key).map((toa) => `${toa.holder}, ${toa.state}.`)[0];
  if (kind === "unit") return `Its link: ${state.units.find(({ address }) => address === key).link}.`;
  return kind === "train" ? `${trainNumbered(key).where}. ${trainNumbered(key).notes.join(" ")}` : "";
}

menu.onchange = () => select(...JSON.parse(menu.value));

search.onkeydown = (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  $("#found button")?.click();
};

$("#schematic").addEventListener("choose", ({ detail: { kind, key } }) => {
  if (kind === "train") {
    update({ selected: { kind, key } });
    if (store.tabs.actions) offerTrain(key);
  } else if (kind === "toa" || !store.picking?.open.length) showActions(kind, key); // a near miss while picking changes nothing
});

watch(({ state, network, tabs }) => {
  if (changed.train(store.train) && store.train) update({ selected: { kind: "train", key: store.train } });
  if (store.selected && !nameOf(state, store.selected, network)) update({ selected: null });
  if (!tabs.actions || $("#finding").hidden) return;

  const subject = store.selected ?? RAILWAY;
  const all = subjects(state, network).filter(([, , each]) => each.length);
  if (changed.subjects(all)) {
    const options = (kind, each) => each.map(([key, label]) => html("option", { value: JSON.stringify([kind, key]) }, label));
    menu.replaceChildren(...all.flatMap(([kind, label, each]) => (label ? html("optgroup", { label }, options(kind, each)) : options(kind, each))));
  }
  const value = JSON.stringify([subject.kind, subject.key]);
  if (menu.value !== value) menu.value = value;
  if (changed.subject(subject)) $("#other-actions").open = false;

  const fill = fillOf(state, subject);
  const withFill = (groups) => groups.map((group) => [...group, fill]);
  const searching = Boolean(search.value.trim());
  [$("#found").hidden, $("#suiting").hidden] = [!searching, searching];
  if (searching) return list($("#found"), withFill(matching(search.value)), drawGroup);
  setText($("#about"), about(state, subject));
  list($("#suited"), likely(state, subject, network), drawAction);
  list($("#related"), related(state, subject), (each) => button(`${nameOf(state, each, network)} ›`, () => showActions(each.kind, each.key)));
  const rest = others(state, subject, network);
  $("#other-actions").hidden = !rest.length;
  list($("#other-actions > div"), withFill(rest), drawGroup);
});
