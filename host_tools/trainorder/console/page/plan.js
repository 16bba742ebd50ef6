// The day's plan against its running, the advice for each coming conflict, and who has control.

import { showWhenAdded } from "./adding.js";
import { showAnswer } from "./answer.js";
import { send } from "./api.js";
import { $, html, list, setText } from "./dom.js";
import { store, update, watch } from "./store.js";
import { showTab } from "./tabs.js";

const tab = $("[aria-controls=plan]");
const dialog = $("#overriding");
const ORDER = ["failed", "waiting", "running", "due", "barred", "cancelled", "arrived"];
const quiet = (words) => html("p", { class: "quiet" }, words);

async function ask(path, body, method) {
  const answer = await send(path, { officer: store.officer, ...body }, method);
  showAnswer($("#plan-answer"), answer.outcome === "done" ? null : answer);
  return answer;
}

$("#hand-over").onclick = () => ask("plan/control", { automatic: !store.state.plan.automatic }, "PUT");

const asked = new Set(); // a button that was disabled meanwhile would lose the focus

async function drive(train) {
  if (asked.has(train)) return;
  asked.add(train);
  const answer = await ask("plan/drive", { train });
  asked.delete(train);
  if (answer.outcome === "done") showWhenAdded(answer.lines[0]);
}

function drawCrew(train, unit, mayDrive) {
  if (unit) return html("button", { "aria-label": `Unit ${unit}, for train ${train}`, onclick: () => update({ unit }) }, `Unit ${unit}`);
  return mayDrive && html("button", { "aria-label": `Drive train ${train}`, onclick: () => drive(train) }, "Drive");
}

function override(first, second) {
  const form = $("form", dialog);
  setText($("h2", dialog), `Send train ${first} before train ${second}`);
  showAnswer($(".answer", dialog), null);
  form.reset();
  form.onsubmit = async (event) => {
    event.preventDefault();
    const answer = await send("plan/override", { officer: store.officer, first, second, reason: form.reason.value });
    if (answer.outcome === "done") dialog.close();
    else showAnswer($(".answer", dialog), answer);
  };
  dialog.showModal();
}

function drawConflict({ time, place, first, second, rules, condition, reason, refer_to }) {
  const standing = (each) => `${each.train} is ${each.status}${each.healthy ? "" : " and unhealthy"}, and loses ${each.delay_if_second_min} min if second.`;
  return html(
    "li",
    { "aria-label": `Trains ${first.train} and ${second.train}` },
    html("p", {}, html("b", {}, `${first.train} before ${second.train}`), ` · ${time}, ${place}`),
    html("p", {}, reason, refer_to && ` Refer this to ${refer_to}.`),
    quiet(`${standing(second)} ${standing(first)}`),
    rules.length > 0 && quiet(`Rule ${rules.join(" + ")}: ${condition}`),
    html("div", {}, html("button", { onclick: () => override(second.train, first.train) }, `Send ${second.train} first…`)),
  );
}

function drawTrain({ train, number, holder, type, origin, destination, departs, arrives, state, late_min, remark, unit, may_drive }) {
  const late = late_min === null ? "" : `${late_min > 0 ? "+" : ""}${late_min}`;
  return html(
    "tr",
    { title: `${holder}, ${type}` },
    html("th", { scope: "row" }, train, number !== train && quiet(`as ${number}`)),
    html("td", {}, `${departs} ${origin}`, quiet(`${arrives} ${destination}`)),
    html("td", {}, state, remark && quiet(remark)),
    html("td", {}, drawCrew(train, unit, may_drive)),
    html("td", {}, html("span", { class: late_min >= 3 && "warning" }, late)),
  );
}

watch(({ state: { plan }, tabs }) => {
  $("#automatic").hidden = !plan?.automatic;
  $("#save-scenario").hidden = Boolean(plan);
  if (plan && tab.hidden) {
    tab.hidden = false;
    return showTab("plan");
  }
  if (!plan || !tabs.plan) return;
  setText($("#hand-over"), plan.automatic ? "Take control" : "Hand to the automatic controller");
  setText($("#rulebook"), plan.rulebook.toUpperCase());
  list($("#conflicts"), plan.conflicts, drawConflict);
  list($("#plan tbody"), plan.trains.toSorted((one, other) => ORDER.indexOf(one.state) - ORDER.indexOf(other.state)), drawTrain);
});
