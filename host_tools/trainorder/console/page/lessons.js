// The list of lessons, and the strip that leads a learner through one. Control's side decides what comes next.

import { get, practice, send } from "./api.js";
import { $, button, html, list, setText, watcher } from "./dom.js";
import { isShowing, nameOf, pointAt } from "./pointing.js";
import { store, update, watch } from "./store.js";

const OWN = "/api/v1/"; // the console's own routes, whichever railway is on view
const finished = () => JSON.parse(localStorage.getItem("lessons") ?? "[]");
const changed = { words: watcher(), online: watcher() };
let syllabus, progress, askedAbout;
let asking = false;

const menu = html("ol", { class: "cards" });
const problem = html("p", { class: "answer invalid", role: "alert" });
const dialog = html(
  "dialog",
  { id: "lessons", "aria-labelledby": "lessons-title" },
  html("h2", { id: "lessons-title" }, "Lessons"),
  html("p", {}, "Each is short, and runs on a practice railway of its own. Nothing that you do there touches this console's railway."),
  menu,
  problem,
  html("div", { class: "foot" }, button("Close", () => dialog.close())),
);
const opener = button("Lessons", showMenu, { id: "open-lessons", hidden: true });
document.body.append(dialog);

const [heading, why, words, outside] = [html("b"), html("span"), html("p", { id: "lesson-words" }), html("strong", { class: "warning", role: "alert" })];
const onward = button("Next lesson", () => begin(following().name), { class: "primary", hidden: true });
const strip = html(
  "section",
  { id: "lesson", "aria-label": "Lesson" },
  html("div", { "aria-live": "polite" }, html("p", {}, heading, " ", why), words, outside),
  html("div", {}, onward, button("Start again", () => begin(progress.lesson)), button("Leave", () => location.replace(location.pathname))),
);

if (practice) {
  document.body.classList.add("practice");
  $("#guide").after(strip);
  $("#railway").before(html("strong", { id: "practice" }, "PRACTICE RAILWAY"));
  $("#lost").append(html("a", { href: location.pathname }, "Leave the lesson, and go to the console's own railway."));
} else {
  const row = html("div", { id: "guidance" });
  $("#guide").before(row);
  row.append($("#guide"), opener);
}

const numberOf = (name) => syllabus.lessons.findIndex((lesson) => lesson.name === name) + 1;
const following = () => syllabus.lessons[numberOf(progress.lesson)];

async function showMenu() {
  syllabus ??= await get(`${OWN}lessons`);
  if (!syllabus) return;
  const lessons = syllabus.lessons.map((lesson) => ({ ...lesson, done: finished().includes(lesson.name) }));
  list(menu, lessons, ({ name, title, summary, done }) =>
    html(
      "li",
      {},
      button(title, () => begin(name), { disabled: Boolean(syllabus.refusal) }),
      html("span", {}, summary),
      done && html("span", { class: "quiet" }, "✓ Done"),
    ),
  );
  setText(problem, syllabus.refusal);
  if (!dialog.open) dialog.showModal();
}

async function begin(name) {
  if (document.body.ariaBusy) return;
  document.body.ariaBusy = "true";
  const answer = await send(`${OWN}lessons/${name}`, {});
  document.body.ariaBusy = null;
  if (!answer.practice) {
    await showMenu();
    return setText(problem, answer.lines.join(" "));
  }
  location[practice ? "replace" : "assign"](`?lesson=${answer.practice}`);
}

/** The page that comes next ends a lesson, however it was left. */
function endTheLast() {
  const last = sessionStorage.getItem("practice");
  sessionStorage.setItem("practice", practice ?? "");
  if (last && last !== practice) send(`${OWN}practice/${last}/lesson`, {}, "DELETE");
}

/** Return an instruction's parts, after any that bring its unit or its tab into view. */
function fromHere({ parts, unit, tab }) {
  const text = (words) => ({ kind: "text", text: words });
  const control = (element) => ({ kind: "control", text: nameOf(element) });
  const unitTab = unit && unit !== store.unit && [...$("#unit-tabs").children].find((each) => each.textContent.startsWith(`${unit} `));
  if (unitTab && parts.some(({ kind }) => kind !== "text")) return [text("Above the unit, click "), control(unitTab), text(". "), ...parts];
  // The instruction may have opened a form on another tab.
  const ofItsForm = parts.find(({ kind }) => kind === "field") ?? parts.findLast(({ kind }) => kind === "control");
  if (!tab || store.tabs[tab] || isShowing(ofItsForm)) return parts;
  return [text("Open the "), control($(`[aria-controls=${tab}]`)), text(" tab. "), ...parts];
}

function drawPart({ kind, text, value }) {
  if (kind === "keys") return [...text].map((key) => html("kbd", {}, key));
  if (kind === "field") return [html("b", { class: "field" }, text), " to ", html("b", { class: "value" }, value)];
  return kind === "control" ? html("b", { class: "control" }, text) : text;
}

function draw() {
  const { lesson, cue, alarms_outside } = progress;
  const { title, steps } = syllabus.lessons[numberOf(lesson) - 1];
  const parts = fromHere(cue.instruction);
  strip.dataset.state = cue.state;
  setText(heading, `${title}${cue.state === "going" ? `, step ${cue.step} of ${steps}` : ""}: ${cue.title}.`);
  setText(why, cue.why);
  setText(outside, alarms_outside ? "▲ An alarm is ringing on the console's own railway. Press Leave to see it." : "");
  if (changed.words(parts)) words.replaceChildren(...parts.flatMap(drawPart));
  pointAt(parts);
  onward.hidden = cue.state !== "done" || !following();
  if (cue.state === "done" && !finished().includes(lesson)) localStorage.setItem("lessons", JSON.stringify([...finished(), lesson]));
}

async function ask() {
  [asking, askedAbout] = [true, store.state];
  syllabus ??= await get(`${OWN}lessons`);
  progress = (syllabus && (await get("lesson"))) ?? progress;
  asking = false;
  update();
}

watch(({ state, online }) => {
  opener.hidden = !state.bench;
  if (changed.online(online) && online) endTheLast();
  if (!practice) return;
  if (online && !asking && state !== askedAbout) ask();
  if (progress) draw();
});
