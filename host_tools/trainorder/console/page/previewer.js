// Keeps a preview in step with a command and with the railway, so that only what has been seen can be issued.

import { showAnswer } from "./answer.js";
import { send } from "./api.js";
import { watcher } from "./dom.js";
import { store, update } from "./store.js";

const AGAIN_MS = 1000; // after a preview that got no answer
const changed = watcher();
let last = { state: null, turn: 0 };

/** Return a number that changes whenever an authority's wording or refusal may have. */
export function circumstances() {
  const { state } = store;
  if (state === last.state) return last.turn;
  const { track, trains, toas, restrictions, alarms, warnings, crosses, manual } = state;
  const held = trains.map((train) => [train.number, train.where, train.notes, train.unit]);
  const differs = changed(held, toas.map((toa) => toa.lines), restrictions, alarms.length, warnings.length, crosses.map((cross) => cross.stage), manual);
  last = { state, turn: last.turn + (differs || track !== last.state.track) };
  return last.turn;
}

export class Previewer {
  command = null;
  answer = null;
  #box;
  #changed = watcher();
  #asking = false;
  #send;
  #style;

  /** By default it previews one of the officer's commands. `style` is added to each answer. */
  constructor(box, ask = (command) => send("preview", { command }), style = {}) {
    [this.#box, this.#send, this.#style] = [box, ask, style];
  }

  get permits() {
    return this.answer?.outcome === "done";
  }

  isFollowing(command) {
    return JSON.stringify(command) === JSON.stringify(this.command);
  }

  /** `command` is null if there is none yet, or has only a `problem` if its form is wrongly filled in. */
  follow(command) {
    if (!this.isFollowing(command)) {
      if (!command && this.#box.dataset.preview) this.show(null);
      Object.assign(this, { command, answer: null });
    }
    if (!command || !store.online) this.#changed(); // it is asked again once control is back
    else if (!this.#asking && this.#changed(command, circumstances(), store.state.clock.time.slice(0, 5))) this.#ask(command);
  }

  /** Show something that is not a preview, until there is another. */
  show(answer, heading) {
    delete this.#box.dataset.preview;
    showAnswer(this.#box, answer, heading);
    update({ answer });
  }

  async #ask(command) {
    this.#asking = true;
    const asked = command.problem ? { outcome: "invalid", lines: [command.problem] } : this.#send(command);
    const answer = { ...(await asked), ...this.#style, preview: true };
    this.#asking = false;
    if (!this.isFollowing(command)) {
      this.#changed();
      return update();
    }
    if (answer.unsure) setTimeout(() => this.#changed(), AGAIN_MS);
    this.answer = answer;
    this.#box.dataset.preview = "yes";
    showAnswer(this.#box, answer, "Preview");
    update({ answer });
  }
}
