// One virtual unit: its glass and keypad, and the bench's hand on its train and its supplies.

import { showAnswer } from "./answer.js";
import { bench, get, quoted, send } from "./api.js";
import { isBuzzing } from "./buzzer.js";
import { $, html, list, save, setText, watcher } from "./dom.js";
import { store, trainNumbered, update, watch } from "./store.js";

const KEYS = "123A456B789C*0#D";
const ALIASES = { Enter: "#", Backspace: "*" };
const screen = $("#screen");
const changed = { screen: watcher(), unit: watcher() };
let queue = Promise.resolve();
let pending = 0;
let fetching = false;

export const onView = () => store.state.units.find((unit) => unit.virtual?.name === store.unit);
export const isSettled = () => !pending;

/** Requests are sent one at a time, so that keys arrive in the order in which they were pressed. */
export function inTurn(request) {
  pending += 1;
  queue = queue.then(async () => {
    const answer = await request();
    pending -= 1;
    showAnswer($("#bench-answer"), answer.outcome === "done" ? null : answer);
  });
}

const work = (line) => inTurn(() => bench(line));
const drive = (how) => work(`${store.unit}: drive ${how} at ${$("#kmh").value}`);

function press(key) {
  const name = store.unit;
  inTurn(() => send(`units/${name}/keys`, { keys: key }).finally(() => fetching || fetchScreen(name)));
  const button = $("#keypad").children[KEYS.indexOf(key)];
  button.classList.add("down");
  setTimeout(() => button.classList.remove("down"), 100);
}

$("#keypad").append(...[...KEYS].map((key) => html("button", { tabindex: -1, onclick: () => press(key) }, key)));

$("#device").onkeydown = (event) => {
  const key = ALIASES[event.key] ?? event.key.toUpperCase();
  if (key.length !== 1 || !KEYS.includes(key) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  if (!event.repeat) press(key);
};

function putOn() {
  const { line, from_m, to_m, entry_km } = store.state.toas.find((toa) => toa.unit === onView().address);
  const km_m = from_m + 50 * Math.sign(to_m - from_m);
  const { stops } = store.network.lines.find(({ name }) => name === line);
  const above = Math.max(1, stops.findIndex((stop) => stop.km_m > km_m));
  const [behind, ahead] = (to_m > from_m ? [above - 1, above] : [above, above - 1]).map((at) => quoted(stops[at].name));
  work(`${store.unit}: toa put on at km ${entry_km} from ${behind} to ${ahead}`);
}

$("#run").onclick = () => drive("to limit");
$("#run-past").onclick = () => drive(`past ${quoted(onView().virtual.to_clear)}`);
$("#put-on").onclick = putOn;
$("#halt").onclick = () => work(`${store.unit}: halt`);
$("#back").onclick = () => drive("back 500 m");
$("#on").onclick = () => drive("500 m");
$("#power").onchange = ({ target }) => work(`power ${store.unit} ${target.checked ? "on" : "off"}`);
$("#radio").onchange = ({ target }) => work(`link ${store.unit} ${target.checked ? "up" : "down"}`);
$("#gps").onchange = ({ target }) => work(`gps ${store.unit} ${target.value}`);
$("#save-scenario").onclick = async () => {
  const file = await get("scenario", "blob");
  if (file) save(file, "console.scenario");
};

async function fetchScreen(name) {
  fetching = true;
  const [picture, rows] = await Promise.all([get(`units/${name}/screen.png`, "blob"), get(`units/${name}/screen`)]);
  fetching = false;
  if (picture && rows && name === store.unit) {
    const old = screen.src;
    Object.assign(screen, { src: URL.createObjectURL(picture), alt: rows.join("\n").trim() || "The screen is dark." });
    screen.dataset.unit = name;
    if (old) setTimeout(() => URL.revokeObjectURL(old), 5000);
  } else changed.screen();
  if (picture && rows) update(); // another screen may be wanted by now
}

function drawTab([name, whose, marks, automatic, chosen]) {
  const choose = () => update({ unit: name, train: trainNumbered(whose) ? whose : store.train });
  const crew = automatic ? { class: "automatic", title: "Its crew works by itself" } : {};
  return html("button", { ...crew, "aria-pressed": String(chosen), onclick: choose }, `${name} · ${whose}${marks}`);
}

function drawControls(unit) {
  const { virtual } = unit;
  const toa = store.state.toas.find((each) => each.unit === unit.address);
  const working = trainNumbered(unit.works_for)?.orders.some((order) => order.state === "in effect");
  $("#run").disabled = !working;
  $("#run-past").disabled = !working || !virtual.to_clear;
  $("#run").hidden = $("#run-past").hidden = virtual.role === "trackside" && !working;
  $("#put-on").hidden = !$("#run").hidden;
  $("#put-on").disabled = !toa?.holds_track;
  $("#halt").disabled = !virtual.kmh;
  $("#back").disabled = $("#on").disabled = !virtual.line;
  $("#buzzer b").hidden = !isBuzzing(virtual);
  $("#device").title = virtual.runs_on;
  setText($("#really"), virtual.line ? `km ${virtual.km.replace(/(\.\d\d)\d/, "$1")}` : "");
  if (pending) return;
  $("#power").checked = virtual.powered;
  $("#radio").checked = virtual.radio;
  if ($("#gps").value !== virtual.gps) $("#gps").value = virtual.gps;
}

watch(({ state, online }) => {
  $("#bench").hidden = $("main").classList.toggle("no-bench", !state.bench);
  const units = state.units.filter((unit) => unit.virtual);
  if (!onView() && units.length) return update({ unit: units[0].virtual.name });
  const tabs = units.map(({ virtual, works_for, link }) => [
    virtual.name,
    works_for || virtual.role,
    (link === "up" ? "" : " ✕") + (isBuzzing(virtual) ? " ♪" : ""),
    virtual.automatic,
    virtual.name === store.unit,
  ]);
  list($("#unit-tabs"), tabs, drawTab);
  $("#unit").hidden = !units.length;
  $("#no-unit").hidden = !$("main").classList.toggle("no-unit", !units.length);
  if (!units.length) return;
  if (changed.unit(store.unit)) {
    $("#unit-tabs [aria-pressed=true]").scrollIntoView({ block: "nearest", inline: "nearest" });
    showAnswer($("#bench-answer"), null);
  }
  drawControls(onView());
  if (online && !fetching && changed.screen(store.unit, onView().virtual.screen)) fetchScreen(store.unit);
});
