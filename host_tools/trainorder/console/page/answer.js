// Showing what control has said.

import { html } from "./dom.js";

export const caution = (words) => html("p", { class: "caution" }, `⚠ ${words}`);

export function showAnswer(box, answer, heading = "") {
  box.classList.remove("done", "refused", "invalid", "preview");
  if (!answer) return box.replaceChildren();
  const refused = answer.outcome === "refused";
  box.classList.add(answer.outcome === "done" && answer.preview ? "preview" : answer.outcome);
  const title = { done: heading, refused: `✕ Refused under ${answer.rule}`, invalid: "✕ Not done" }[answer.outcome];
  // An authority is a list of sentences, and then its track.
  const lines = answer.preview && answer.outcome === "done" && !answer.paragraphs ? [answer.lines.slice(0, -1).join(" "), answer.lines.at(-1)] : answer.lines;
  box.replaceChildren(
    ...(title ? [html("b", {}, title)] : []),
    ...(answer.cautions ?? []).map(caution),
    ...lines.map((line) => html("p", {}, line)),
    ...(refused ? [html("p", { class: "quiet" }, `${answer.rule}: ${answer.rule_text}`)] : []),
  );
}
