// The journal, each unit's link, and the frames on the air.

import { get } from "./api.js";
import { $, html, list, setText } from "./dom.js";
import { showActions } from "./finder.js";
import { watch } from "./store.js";

const FRAMES_SHOWN = 200;
const quiet = (words) => html("span", { class: "quiet" }, words);
let frames = [];
let fetching = false;

const drawEvent = ({ time, actor, text }) => html("li", {}, quiet(time), html("span", {}, text, " ", quiet(`(${actor})`)));

function drawLink([address, name, works_for, link]) {
  const state = link === "up" ? html("span", { class: "heard" }) : html("span", { class: "warning" }, `✕ ${link}`);
  const whose = /^(TOA|$)/.test(works_for) ? works_for : `Train ${works_for}`;
  return html("li", {}, html("button", { title: "Actions for this unit", onclick: () => showActions("unit", address) }, `Unit ${address}`), html("span", {}, whose, " ", quiet(name ? `virtual ${name}` : "real")), html("span", {}, state));
}

/** The seconds are set apart, so that a row's button is not replaced while it is being pressed. */
function drawLinks(units) {
  list($("#links ul"), units.map((unit) => [unit.address, unit.virtual?.name, unit.works_for, unit.link]), drawLink);
  const up = units.filter(({ link }) => link === "up");
  $("#links").querySelectorAll(".heard").forEach((span, at) => setText(span, `● up, heard ${up[at].heard_s} s ago`));
}

async function fetchFrames(timeZone) {
  fetching = true;
  const fresh = (await get(`frames?after=${frames[0]?.number ?? 0}`)) ?? [];
  fetching = false;
  if (!fresh.length) return;
  frames = [...fresh.reverse(), ...frames].slice(0, FRAMES_SHOWN);
  const clock = new Intl.DateTimeFormat("en-GB", { timeZone, timeStyle: "medium" });
  list($("#frames ul"), frames, ({ utc_s, text }) => html("li", {}, quiet(clock.format(1000 * utc_s)), html("span", {}, text)));
}

watch(({ network, state, tabs, online }) => {
  if (tabs.journal) list($("#journal ul"), state.journal, drawEvent);
  if (tabs.links) drawLinks(state.units);
  if (tabs.frames && online && !fetching) fetchFrames(network.timezone);
});
