// Building elements. Text only ever becomes text nodes and attribute values.

export const $ = (selector, within = document) => within.querySelector(selector);

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

export const html = (tag, attributes = {}, ...children) => build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const button = (words, onclick, more = {}) => html("button", { type: "button", onclick, ...more }, words);

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Return a function that says whether its arguments differ from the last time's. */
export function watcher() {
  let last;
  return (...values) => last !== (last = JSON.stringify(values));
}

/** Return an element's size, kept up to date, in the units of a drawing that is to grow with the page's text. */
export function watchRoom(element, resized) {
  const room = { width: 0, height: 0, scale: 1 };
  new ResizeObserver(([{ contentRect }]) => {
    const scale = parseFloat(getComputedStyle(document.documentElement).fontSize) / 13;
    Object.assign(room, { width: Math.floor(contentRect.width / scale), height: Math.floor(contentRect.height / scale), scale });
    requestAnimationFrame(resized); // it may change the size again, which an observer must not
  }).observe(element);
  return room;
}

const drawnFrom = new WeakMap();

/** Make a list show `items`. One that has not changed keeps its element, and so its focus. */
export function list(parent, items, draw) {
  const old = new Map([...parent.children].map((child) => [drawnFrom.get(child), child]));
  const wanted = items.map((item) => {
    const source = JSON.stringify(item);
    const child = old.get(source) ?? draw(item);
    old.delete(source);
    drawnFrom.set(child, source);
    return child;
  });
  const kept = new Set(wanted);
  const focusAt = [...parent.children].findIndex((child) => !kept.has(child) && child.contains(document.activeElement));
  for (const child of [...parent.children]) if (!kept.has(child)) child.remove();
  wanted.forEach((child, at) => parent.children[at] === child || parent.insertBefore(child, parent.children[at] ?? null));
  const heir = wanted[focusAt];
  (heir?.matches("button") ? heir : heir?.querySelector("button, input"))?.focus({ preventScroll: true });
}

/** Give a select these options, each a value or [value, label]. Its choice stays if it is still among them. */
export function offer(select, options) {
  const before = select.value;
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  list(select, pairs, ([value, label]) => html("option", { value }, String(label)));
  select.value = pairs.some(([value]) => String(value) === before) ? before : (pairs[0]?.[0] ?? "");
}

export function save(blob, name) {
  const address = URL.createObjectURL(blob);
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 10_000);
}
