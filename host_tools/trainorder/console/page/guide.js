// The line that says what to do next, and under a trackside unit, the workers whose numbers control knows.

import { openAction } from "./actions.js";
import { practice } from "./api.js";
import { $, html, setText } from "./dom.js";
import { hint } from "./hints.js";
import { store, watch } from "./store.js";

const [line, screen, known] = [$("#guide"), $("#screen"), html("span", { class: "gap" })];
const workers = html("p", { id: "workers", class: "strip" }, known, html("button", { onclick: () => openAction("Name a worker") }, "Name a worker…"));
$("#device").after(workers);
const MOST_NAMED = 3;

function drawWorkers({ state, unit }) {
  workers.hidden = !state.units.some(({ virtual }) => virtual?.name === unit && virtual.role === "trackside");
  const named = state.workers.slice(0, MOST_NAMED).map(({ number, name }) => `${number} (${name})`);
  const more = state.workers.length - named.length;
  setText(known, named.length ? `Worker numbers: ${named.join(", ")}${more ? `, and ${more} more` : ""}` : "Control knows no worker.");
}

function drawHint() {
  const { text, urgent } = hint({ ...store, practice }, screen.dataset.unit === store.unit ? screen.alt : "");
  setText(line, text);
  line.classList.toggle("urgent", urgent);
}

watch(drawWorkers);
watch(drawHint);
screen.addEventListener("load", drawHint);
