// The form for one of the officer's commands.

import { command } from "./api.js";
import { FORMS, PREVIEWED, THEN, isFilledBy } from "./catalogue.js";
import { $, setText, watcher } from "./dom.js";
import { makeField } from "./fields.js";
import { Previewer } from "./previewer.js";
import { forgetScript, hearing, keepScript } from "./readback.js";
import { stops, store, update, watch } from "./store.js";
import { showTab } from "./tabs.js";
import { assemble } from "./values.js";

const panel = $("#actions");
const previewer = new Previewer($("#action-answer"));
const changed = { picking: watcher(), hearing: watcher() };
let form = null; // while there is none, the tab is for finding one
let parts = [];
let heard = [];
let acting = false;
let isTouched = false;

const fields = () => [...parts.filter((part) => part.control), ...heard];
const wanted = () => assemble([["type", form.type], ...[...parts, ...heard].map((part) => [part.spec.path, part.value()])]);

/** Show a form, with its first field filled in. */
export function openAction(title, first) {
  openForm(title, { [FORMS.get(title).parts[0].kind]: first });
}

/** Show a form. `fill` has a value for the first field of each kind, such as { train: "8124" }. */
export function openForm(title, fill) {
  showTab("actions");
  build(title, fill);
  update();
  (fields().find(({ control }) => !control.value) ?? fields()[0]).control.focus();
}

export const closeAction = () => build(null);

/** Take a train that has been clicked: into the form if that needs one, or else in place of a form that is not begun. */
export function offerTrain(number) {
  const empty = fields().find(({ spec, control }) => isFilledBy(spec, "train") && !control.value);
  if (empty) empty.control.value = number;
  else if (!isTouched && !heard.length) closeAction();
  update();
}

function build(title, fill = {}) {
  form = FORMS.get(title) ?? null;
  parts = form?.parts.map((part) => (part.kind ? makeField(part) : { spec: part, value: () => part.value })) ?? [];
  [heard, isTouched] = [[], false];
  changed.hearing();
  for (const each of fields()) each.follow();
  for (const [kind, value] of Object.entries(fill)) {
    const taker = fields().find(({ spec }) => isFilledBy(spec, kind));
    if (taker && value != null) taker.control.value = value;
  }
  setText($("#action-title"), title ?? "");
  $("#action-fields").replaceChildren(...fields().flatMap((each) => each.elements));
  $("#finding").hidden = Boolean(form);
  $("#filling").hidden = $(".foot", panel).hidden = !form;
  previewer.follow(null);
  previewer.show(null);
}

function followReadBack() {
  const due = form.type.endsWith("readback") ? hearing(form.type, parts[0].control.value) : [];
  if (!changed.hearing(due)) return;
  for (const each of heard) each.elements[0].remove();
  heard = due.map(makeField);
  $("#action-fields").append(...heard.flatMap((each) => each.elements));
  heard[0]?.control.focus();
}

function pick(name) {
  const takers = fields().filter((each) => each.takesLocation);
  (takers.find(({ control }) => !control.value) ?? takers.at(-1)).control.value = name;
  isTouched = true;
  update();
}

$("#action-back").onclick = () => {
  closeAction();
  $("#find").focus();
};

panel.oninput = () => {
  isTouched = Boolean(form);
  update();
};

panel.onsubmit = async (event) => {
  event.preventDefault();
  if (!form || $("#act").disabled) return;
  const [asked, first] = [form, parts[0].control.value];
  acting = true;
  update();
  const answer = await command(wanted());
  acting = false;
  for (const box of panel.querySelectorAll("[data-code]")) box.value = "";
  if (answer.outcome === "done" && THEN[asked.type]) {
    const rest = keepScript(FORMS.get(THEN[asked.type]).type, first, answer.lines);
    build(THEN[asked.type], { [asked.parts[0].kind]: first });
    return previewer.show({ ...answer, lines: rest }, "Read each line out, and enter what is read back");
  }
  const isOver = answer.outcome === "done" && form === asked && !asked.type.endsWith("readback");
  if (isOver) closeAction();
  previewer.show(answer, "✓ Done");
  if (isOver) $("#action-answer").focus();
};

watch(({ tabs }) => {
  forgetScript();
  if (form) followReadBack();
  if (!tabs.actions) return;
  for (const each of fields()) each.follow();
  const previewed = PREVIEWED.includes(form?.type);
  if (!acting) previewer.follow(previewed && panel.matches(":valid") ? wanted() : null);
  $("#act").disabled = acting || (previewed && !previewer.permits);
  setText($("#act"), previewed ? "Issue" : form?.type.endsWith("readback") ? "Check" : "Carry out");
  const chosen = fields().filter((each) => each.takesLocation).map(({ control }) => control.value);
  if (changed.picking(chosen) || !store.picking) {
    update({ picking: { open: chosen.length ? stops().map((stop) => stop.name) : [], chosen, pick } });
  }
});
