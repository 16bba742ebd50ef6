// Who works each virtual unit: a person at this page, or a crew that works by itself.

import { bench, send } from "./api.js";
import { $, setText } from "./dom.js";
import { store, watch } from "./store.js";
import { inTurn, isSettled, onView } from "./unit.js";

const box = $("#self-driving");
const all = $("#all-crews");
const crews = () => store.state.units.map((unit) => unit.virtual).filter(Boolean);
const areAllAutomatic = () => crews().every((crew) => crew.automatic);

box.onchange = () => {
  const line = `crew ${store.unit} ${box.checked ? "automatic" : "by hand"}`;
  inTurn(() => bench(line));
};

all.onclick = () => {
  const body = { officer: store.officer, automatic: !areAllAutomatic() };
  inTurn(() => send("crews", body, "PUT"));
};

watch(() => {
  const crew = onView()?.virtual;
  if (!crew) return;
  setText(all, areAllAutomatic() ? "All crews by hand" : "All crews automatic");
  setText($("#self-driving + span"), crew.role === "trackside" ? "Works itself" : "Drives itself");
  setText($("#doing"), crew.doing);
  $("#unit").classList.toggle("spoken-for", Boolean(crew.doing));
  if (isSettled()) box.checked = crew.automatic;
});
