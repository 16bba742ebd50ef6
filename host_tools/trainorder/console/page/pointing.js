// Outlining the controls that a lesson names, so that a newcomer need not hunt for them.

import { $ } from "./dom.js";

const shown = (selector) => [...document.querySelectorAll(selector)].filter((element) => element.getClientRects().length);
/** It leaves out what comes and goes: a tab's count, and the marks for a unit's link and buzzer. */
export const nameOf = (element) => (element.getAttribute("aria-label") ?? element.firstChild?.textContent ?? "").replace(/[✕♪]/g, "").trim();

function find({ kind, text }) {
  if (kind === "keys") return [...$("#keypad").children].find((key) => key.textContent === text[0]);
  if (kind === "field") return shown("#page label").find((label) => nameOf(label) === text)?.control;
  if (kind !== "control") return null;
  const control = shown("#page :is(button, [role=button])").find((each) => nameOf(each) === text);
  return control ?? shown("#page label").find((label) => label.textContent.trim() === text);
}

export const isShowing = (part) => Boolean(find(part));

let pointed = [];

export function pointAt(parts) {
  const wanted = parts.map(find).filter(Boolean);
  for (const element of pointed) if (!wanted.includes(element)) element.removeAttribute("data-pointed");
  const fresh = wanted.filter((element) => !pointed.includes(element));
  for (const element of fresh) element.setAttribute("data-pointed", "");
  // A key is of little use without the screen beside it.
  (fresh[0]?.closest("#device") ?? fresh[0])?.scrollIntoView({ block: "nearest", inline: "nearest" });
  pointed = wanted;
}
