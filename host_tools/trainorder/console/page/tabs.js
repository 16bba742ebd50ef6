import { $ } from "./dom.js";
import { store, update } from "./store.js";

export function showTab(id) {
  const tabs = { ...store.tabs };
  for (const tab of $(`[aria-controls="${id}"]`).parentElement.children) {
    const panel = $(`#${tab.getAttribute("aria-controls")}`);
    tabs[panel.id] = panel.id === id;
    panel.hidden = !tabs[panel.id];
    tab.setAttribute("aria-selected", tabs[panel.id]);
    tab.tabIndex = tabs[panel.id] ? 0 : -1;
  }
  update(["order", "cross", "actions"].every((each) => tabs[each] === store.tabs[each]) ? { tabs } : { tabs, picking: null, answer: null });
}

for (const strip of document.querySelectorAll("[role=tablist]")) {
  const tabs = [...strip.children];
  tabs.forEach((tab) => {
    const id = tab.getAttribute("aria-controls");
    $(`#${id}`).setAttribute("aria-label", tab.textContent);
    tab.onclick = () => showTab(id);
    tab.onkeydown = ({ key }) => {
      const shown = tabs.filter((each) => !each.hidden);
      const next = shown.at((shown.indexOf(tab) + ({ ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0)) % shown.length);
      next.focus();
      if (next !== tab) next.click();
    };
  });
  tabs[0].click();
}

for (const button of document.querySelectorAll("[data-close]")) button.onclick = () => button.closest("dialog").close();
