// Turning what is in a form into the fields of a typed command.

/** What a box may hold, and the value that is sent for it. */
export const FORMATS = {
  count: { pattern: "[0-9]{1,9}", title: "a whole number", read: Number },
  km: {
    pattern: "-?[0-9]{1,5}(\\.[0-9]{1,3})? ?[A-Za-z]?",
    title: "a kilometrage such as 120.5, with a point, and with its letter if it has one",
    read: (text) => (/[a-z]$/i.test(text) ? text : Math.round(1000 * Number(text))),
  },
  clock: { pattern: "([01]?[0-9]|2[0-3]):?[0-5][0-9]", title: "a 24-hour time, such as 14:05", read: (text) => Number(text.replace(":", "")) },
};

/** Return the value of some text, or undefined if it is not in that format. */
export const read = ({ pattern, read }, text) => (new RegExp(`^(${pattern})$`).test(text.trim()) ? read(text.trim()) : undefined);

/** Return an object from [path, value] pairs. In a path such as "details.sites.0.from_m", a number is a place in a list, and + is its end. */
export function assemble(pairs) {
  const made = {};
  for (const [path, value] of pairs.filter(([, value]) => value !== undefined)) {
    const steps = path.split(".");
    const last = steps.at(-1);
    const parent = steps.slice(0, -1).reduce((within, step, at) => (within[step] ??= /^[\d+]/.test(steps[at + 1]) ? [] : {}), made);
    parent[last === "+" ? parent.length : last] = structuredClone(value);
  }
  return JSON.parse(JSON.stringify(made, (_, value) => (Array.isArray(value) ? Object.values(value) : value))); // closes the gaps in lists
}
