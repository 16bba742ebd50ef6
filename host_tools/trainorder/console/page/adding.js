// Adding a virtual unit or a train.

import { showAnswer } from "./answer.js";
import { send } from "./api.js";
import { $ } from "./dom.js";
import { makeField } from "./fields.js";
import { store, update, watch } from "./store.js";

const dialog = $("#adding");
const form = $("form", dialog);
const field = form.elements;
const where = makeField({ kind: "where", label: "At" });
let added = "";

/** Bring a new unit into view, as soon as the page has heard of it. */
export function showWhenAdded(name) {
  added = name;
  update();
}

$("fieldset", form).append(...where.elements);

form.oninput = () => {
  $("fieldset", form).hidden = $("fieldset", form).disabled = field.role.value !== "train";
  where.follow();
};

$("#add").onclick = () => {
  form.oninput();
  showAnswer($(".answer", form), null);
  dialog.showModal();
};

form.onsubmit = async (event) => {
  event.preventDefault();
  const isTrain = field.role.value === "train";
  const train = { number: field.number.value, locomotive: field.locomotive.value, length_m: Number(field.length_m.value), where: where.value() };
  $(".primary", form).disabled = true;
  const answer = await send("units", { officer: store.officer, automatic: field.automatic.checked, ...(isTrain ? { train } : { role: field.role.value }) });
  $(".primary", form).disabled = false;
  if (answer.outcome !== "done") return showAnswer($(".answer", form), answer);
  showWhenAdded(answer.lines[0]);
  form.reset();
  dialog.close();
};

watch(({ state }) => {
  const unit = added && state.units.find((each) => each.virtual?.name === added);
  if (!unit) return;
  const name = added;
  added = "";
  update({ unit: name, train: unit.works_for || store.train });
});
