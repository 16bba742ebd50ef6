// A button for each cross that a train could make next.

import { get } from "./api.js";
import { html, list, watcher } from "./dom.js";
import { circumstances } from "./previewer.js";
import { update } from "./store.js";

const changed = watcher();
let known = { train: "", meetings: [] };
let asking = false;

async function ask(train) {
  asking = true;
  const meetings = await get(`crosses/choices?${new URLSearchParams({ train })}`);
  asking = false;
  if (!meetings) return changed();
  known = { train, meetings };
  update();
}

/** Return the trains that a train could meet, each with the places where they could cross, the best first. */
export function meetingsOf(train) {
  if (train && !asking && changed(train, circumstances())) ask(train);
  return known.train === train ? known.meetings : [];
}

/** Show them in `box`, or nothing if `train` is empty. `choose` is given the two trains and the place. */
export function drawMeetings(box, train, choose) {
  function button(other, { location, over_length }) {
    const unfit = over_length.length > 0 && `${over_length.join(" and ")} will not fit`;
    const label = `Cross ${other} at ${location}${unfit ? `, where ${unfit}` : ""}`;
    return html("button", { type: "button", "aria-label": label, onclick: () => choose(train, other, location) }, location, unfit && html("small", { class: "unfit" }, ` ⚠ ${unfit}`));
  }
  const rows = meetingsOf(train).map((meeting) => [train, meeting]);
  list(box, rows, ([, { train: other, places }]) =>
    html("div", {}, html("p", { class: "quiet" }, `Arrange a cross with train ${other} at`), html("div", { class: "choices" }, places.map((place) => button(other, place)))),
  );
}
