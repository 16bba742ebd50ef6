// The HTTP API, and the watch on whether it still answers.

import { patched } from "./patch.js";
import { store, update } from "./store.js";

const POLL_MS = 250;
const SILENCE_MS = 3000; // after this, what is on the page may no longer be true
const LASTING = { 401: "locked", 410: "ended" }; // faults that trying again cannot mend

const given = new URLSearchParams(location.hash.slice(1)).get("token");
if (given) {
  sessionStorage.setItem("token", given);
  history.replaceState(null, "", location.pathname + location.search);
}
const token = sessionStorage.getItem("token") ?? "";
addEventListener("hashchange", () => location.reload());

/** While a lesson is on view, the name of its practice railway, which is then the only one that the page works. */
export const practice = new URLSearchParams(location.search).get("lesson")?.replace(/\W|^$/g, "_");
const ROOT = practice ? `api/v1/practice/${practice}/` : "api/v1/";

async function request(path, options = {}) {
  const headers = { Authorization: `Bearer ${token}`, "Content-Type": "application/json" };
  const response = await fetch(path.startsWith("/") ? path : ROOT + path, { signal: AbortSignal.timeout(60_000), ...options, headers });
  if (response.ok) return response;
  const { detail } = await response.json().catch(() => ({ detail: response.statusText }));
  throw Object.assign(new Error(detail), { status: response.status });
}

/** Return a body as "json", "text" or "blob"; or null, if there is none to be had. */
export async function get(path, as = "json") {
  try {
    return store.online ? await (await request(path))[as]() : null;
  } catch {
    return null;
  }
}

/** Return control's answer. `unsure` marks one that never came, when the request may yet have been carried out. */
export async function send(path, body, method = "POST") {
  if (!store.online) return { outcome: "invalid", lines: ["There is no connection to control. Nothing was sent."] };
  try {
    return await (await request(path, { method, body: JSON.stringify(body) })).json();
  } catch (error) {
    const unsure = !(error.status < 500);
    const remedy = body.id ? "Try again: it is not done twice." : "It may have been done, so look before you try again.";
    return { outcome: "invalid", lines: [unsure ? `Control did not answer. ${remedy}` : error.message], unsure };
  } finally {
    if (!path.endsWith("preview")) refresh();
  }
}

const unanswered = new Map();

/** Give a typed command, or a line from the prompt. One that is given again before it has been answered keeps its id. */
export async function command(given) {
  const key = JSON.stringify(given);
  const id = [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36)).join("-");
  const body = unanswered.get(key) ?? { id, officer: store.officer, command: given };
  unanswered.set(key, body);
  const answer = await send("commands", body);
  if (!answer.unsure && store.online) unanswered.delete(key);
  if (answer.repeated) answer.lines.unshift("Nothing was done now. This is the answer to the same command, given earlier:");
  return answer;
}

export const bench = (line) => send("bench", { officer: store.officer, line });

/** Return text as one word of a bench line. */
export const quoted = (text) => `"${String(text).replace(/["\u201c\u201d]/g, '""')}"`;

let wake = () => {};
let wanted = false;

function refresh() {
  wanted = true;
  wake();
}

export async function keepInTouch() {
  let version = ""; // of the state that the page has
  for (;;) {
    wanted = false;
    let news;
    try {
      const soon = () => ({ signal: AbortSignal.timeout(SILENCE_MS) });
      const network = store.network ?? (await (await request("network", soon())).json());
      const changes = await (await request(`changes?since=${version}`, soon())).json();
      news = { network, state: patched(store.state, changes.patch), online: true };
      version = changes.version;
    } catch (error) {
      version = "";
      news = { online: false, lasting: LASTING[error.status] };
    }
    dispatchEvent(new CustomEvent("connection", { detail: news }));
    try {
      update(news);
    } catch (error) {
      dispatchEvent(new CustomEvent("connection", { detail: { online: false, lasting: "broken" } })); // a frozen page must not look live
      throw error;
    }
    if (news.lasting) return;
    if (!wanted) await new Promise((resolve) => setTimeout((wake = resolve), news.online ? POLL_MS : 1000));
  }
}
