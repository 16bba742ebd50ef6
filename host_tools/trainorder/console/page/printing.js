// Showing a form, ready to print.

import { get } from "./api.js";
import { $ } from "./dom.js";

const dialog = $("#printing");

export async function showForm(kind, number) {
  const page = await get(`forms/${kind}/${encodeURIComponent(number)}`, "text");
  if (page === null) return false;
  $("iframe", dialog).srcdoc = page;
  dialog.showModal();
  return true;
}

$(".primary", dialog).onclick = () => $("iframe", dialog).contentWindow.print();
