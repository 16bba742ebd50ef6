// The officer's prompt. A line that may hold a code is cut short in the history, and its answer is not kept there.

import { showAnswer } from "./answer.js";
import { command, send } from "./api.js";
import { $, html } from "./dom.js";
import { load, remember, withoutCodes } from "./history.js";
import { showForm } from "./printing.js";
import { hasScript, keepScript } from "./readback.js";
import { store, watch } from "./store.js";
import { showTab } from "./tabs.js";

const MARKS = { done: "✓", refused: "✕", invalid: "?" };
const form = $("#prompt");
const box = $("#prompt-answer");
const lines = []; // that can be recalled, the newest first
let recalled = -1;
let draft = "";
let flagged = ""; // an order whose caution is on view
let earlier = null; // what the history keeps of the answer on view
let showsScript = false;
const isProse = (rows) => !rows.some((row) => /\S {2}/.test(row)); // a table keeps its columns
const done = (...lines) => ({ outcome: "done", lines });
const invalid = (...lines) => ({ outcome: "invalid", lines });

function help(name) {
  const { commands } = store.network;
  const exact = commands.find((each) => each.name === name);
  if (exact) return done(exact.usage, exact.purpose, ...exact.more.split("\n"));
  const listed = commands.filter((each) => each.name.startsWith(name));
  if (!listed.length) return invalid("There is no such command. For a list: help");
  return done(...listed.map((each) => each.name.padEnd(14) + each.purpose), "For more: help COMMAND");
}

async function obey(line) {
  const [name, ...rest] = line.toLowerCase().split(/\s+/);
  if (name === "help" || name === "?") return help(rest.join(" "));
  if (name === "units") return rest.length ? invalid("Usage: units") : showTab("links");
  if (name !== "form") return command(line);
  if (rest.length > (rest[0] === "toa" ? 2 : 1)) return invalid("Usage: form TRAIN|toa TOA");
  const shown = await (rest[0] === "toa" ? showForm("toa", rest[1]) : showForm("train", rest[0] ?? "blank"));
  return shown ? null : invalid("Nothing is issued under that number. Usage: form TRAIN|toa TOA");
}

/** Return what the officer should know before a line is carried out, unless that has just been shown. */
async function cautionsFor(line) {
  if (line === flagged || !/^"?(order|next)\b/i.test(line)) return [];
  return (await send("preview", { command: line })).cautions ?? [];
}

function recall(line) {
  form.line.value = line;
  form.line.focus();
  form.line.setSelectionRange(line.length, line.length);
}

function addToHistory({ line, outcome }) {
  if (lines[0] !== line) lines.unshift(line);
  const mark = html("span", { class: outcome, role: "img", "aria-label": outcome }, MARKS[outcome] ?? "");
  const again = html("button", { type: "button", tabindex: -1, title: "Type this again", onclick: () => recall(line) }, line.endsWith(" ") ? `${line}…` : line);
  return $("#prompt-history").appendChild(html("li", {}, mark, again));
}

function show(answer, heading) {
  earlier?.row.append(html("div", { class: isProse(earlier.lines) && "prose" }, earlier.lines.map((line) => html("p", {}, line))));
  box.classList.toggle("prose", isProse(answer?.lines ?? []));
  [earlier, flagged, showsScript] = [null, "", false];
  showAnswer(box, answer, heading);
}

/** Bring the start of the latest answer into view, with the line that it answers. */
const scroll = () => ($(".scrolls", form).scrollTop = $("#prompt-history").lastElementChild?.offsetTop ?? 0);

async function enter(line) {
  const cautions = await cautionsFor(line);
  if (cautions.length) {
    show({ ...done("Press Enter again to issue it as it is."), cautions }, "Not issued yet");
    flagged = line;
    return;
  }
  const answer = await obey(line);
  const outcome = answer?.outcome ?? "done";
  if (outcome !== "invalid") form.line.value = "";
  const dictation = outcome === "done" && line.match(/^"?(toa"?\s+)?"?dictate"?\s+"?(\w+)/i);
  if (dictation) keepScript(dictation[1] ? "toa readback" : "readback", dictation[2].toUpperCase(), answer.lines);
  show(answer);
  showsScript = Boolean(dictation);

  const entry = { line: withoutCodes(line, outcome !== "invalid", store.state.trains.map(({ number }) => number)), outcome };
  if (!entry.line.trim()) return;
  remember(entry);
  const row = addToHistory(entry);
  if (answer && entry.line === line && !/dictate/i.test(line.normalize("NFKC"))) earlier = { row, lines: answer.lines };
}

form.onsubmit = async (event) => {
  event.preventDefault();
  const line = form.line.value.trim();
  if (!line || form.line.readOnly) return;
  form.line.readOnly = true;
  await enter(line);
  form.line.readOnly = false;
  [recalled, draft] = [-1, ""];
  if (flagged) box.scrollIntoView({ block: "nearest" });
  else scroll();
};

form.line.onkeydown = (event) => {
  if (event.key === "Enter" && event.repeat) return event.preventDefault(); // a held key must not answer a caution
  const next = recalled + ({ ArrowUp: 1, ArrowDown: -1 }[event.key] ?? 0);
  if (next === recalled || form.line.readOnly) return;
  event.preventDefault();
  if (next < -1 || next >= lines.length) return;
  if (recalled < 0) draft = form.line.value;
  recall(lines[(recalled = next)] ?? draft);
};

load().forEach(addToHistory);
let wasShowing = false;

watch(({ tabs }) => {
  if ((wasShowing && !tabs.prompt) || (showsScript && !hasScript())) show(null);
  if (tabs.prompt && !wasShowing) scroll();
  wasShowing = tabs.prompt;
});
