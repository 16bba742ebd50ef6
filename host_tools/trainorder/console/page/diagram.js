// The Train Control diagram. The server draws it, so what is saved is what is seen.

import { get } from "./api.js";
import { $, save, watchRoom, watcher } from "./dom.js";
import { store, update, watch } from "./store.js";

const [graph, day, hours, enlarge] = ["#graph", "#day", "#hours", "#enlarge"].map((id) => $(id));
const changed = { view: watcher(), railway: watcher() };
const room = watchRoom(graph, () => update());
let today = "";
let drawing = false;
let restUntil = 0;

async function draw(path) {
  const began = performance.now();
  drawing = true;
  const text = await get(path, "text");
  drawing = false;
  if (text === null) changed.view();
  else graph.replaceChildren(new DOMParser().parseFromString(text, "image/svg+xml").documentElement);
  // A heavy day is drawn less often, and so never takes more than a small share of the time.
  restUntil = performance.now() + Math.max(500, 10 * (performance.now() - began));
  if (text !== null) update(); // another view may have been chosen meanwhile
}

day.onchange = hours.onchange = () => update();
enlarge.onclick = () => {
  enlarge.ariaPressed = enlarge.ariaPressed !== "true";
  update();
};

for (const kind of ["svg", "csv"]) {
  $(`#save-${kind}`).onclick = async () => {
    const file = await get(`diagram/${day.value}.${kind}`, "blob");
    if (file) save(file, `diagram-${day.value}.${kind}`);
  };
}

watch(({ state, tabs, online }) => {
  if (today !== state.clock.date) {
    if (day.value === today) day.value = state.clock.date;
    today = day.max = state.clock.date;
    day.min = "1971-01-01";
  }
  $("main").classList.toggle("enlarged", Boolean(tabs.diagram) && enlarge.ariaPressed === "true");
  hours.disabled = day.value !== today;
  $("#save-svg").disabled = $("#save-csv").disabled = !day.value || !day.validity.valid;
  if (!tabs.diagram || !room.width || !online || drawing || $("#save-svg").disabled) return;
  const size = { width: Math.max(300, room.width), height: Math.max(100, room.height - 1) };
  const path = `diagram/${day.value}.svg?${new URLSearchParams({ ...size, hours: hours.value, theme: "dark" })}`;
  const moved = () => day.value === today && changed.railway(state.clock.time.slice(0, 5), store.state.journal[0]);
  if (changed.view(path) || (performance.now() > restUntil && moved())) draw(path);
});
