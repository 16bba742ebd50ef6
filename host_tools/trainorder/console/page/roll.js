// Under the schematic: a button for each train that it cannot show, because it has scrolled or the train has no place.

import { $, html, list } from "./dom.js";

const strip = $("#roll");
const WHERE = { above: ["▲", "above"], below: ["▼", "below"], shown: ["", "in view"], nowhere: ["?", "control has no position for it"] };

/** `trains` has [number, where, astray] for each. While the schematic scrolls all are listed, so that the strip keeps its size. */
export function showRoll(trains, scrolls, find) {
  const listed = trains.filter(([, where]) => scrolls || where === "nowhere");
  strip.hidden = !listed.length;
  list(strip, listed, ([number, where, astray]) => {
    const [sign, words] = WHERE[where];
    const about = `Find train ${number}: ${words}${astray ? ", astray" : ""}`;
    // The schematic's arrow keys reach every train that is on it.
    const tabindex = where === "nowhere" ? 0 : -1;
    return html("button", { class: astray ? `${where} astray` : where, "aria-label": about, title: about, tabindex, onclick: () => find(number) }, html("span", {}, sign), number, astray && "!");
  });
}
