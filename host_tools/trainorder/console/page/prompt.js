// The officer's prompt. It keeps no history, since a command or its answer may hold a code.

import { showAnswer } from "./answer.js";
import { command } from "./api.js";
import { $ } from "./dom.js";
import { showForm } from "./printing.js";
import { hasScript, keepScript } from "./readback.js";
import { store, watch } from "./store.js";
import { showTab } from "./tabs.js";

const form = $("#prompt");
let showsScript = false;
const done = (...lines) => ({ outcome: "done", lines });

function help(name) {
  const { commands } = store.network;
  const exact = commands.find((each) => each.name === name);
  if (exact) return done(exact.usage, exact.purpose, ...exact.more.split("\n"));
  const listed = commands.filter((each) => each.name.startsWith(name));
  return done(...listed.map((each) => each.name.padEnd(14) + each.purpose), "For more: help COMMAND");
}

async function obey(line) {
  const [name, ...rest] = line.toLowerCase().split(/\s+/);
  if (name === "help" || name === "?") return help(rest.join(" "));
  if (name === "units") return showTab("links");
  if (name !== "form") return command(line);
  const shown = await (rest[0] === "toa" ? showForm("toa", rest[1]) : showForm("train", rest[0] ?? "blank"));
  return shown ? null : { outcome: "invalid", lines: ["Nothing is issued under that number. Usage: form TRAIN|toa TOA"] };
}

form.onsubmit = async (event) => {
  event.preventDefault();
  const line = form.line.value.trim();
  if (!line || form.line.readOnly) return;
  form.line.readOnly = true;
  const answer = await obey(line);
  form.line.readOnly = false;
  if (answer?.outcome !== "invalid") form.line.value = "";
  const dictation = answer?.outcome === "done" && line.match(/^(toa\s+)?dictate\s+"?(\w+)/i);
  if (dictation) keepScript(dictation[1] ? "toa readback" : "readback", dictation[2].toUpperCase(), answer.lines);
  showsScript = Boolean(dictation);
  showAnswer($("#prompt-answer"), answer);
};

watch(({ tabs }) => {
  if (!tabs.prompt || (showsScript && !hasScript())) showAnswer($("#prompt-answer"), null);
});
