// Keeps a preview in step with a command and with the railway, so that only what has been seen can be issued.

import { showAnswer } from "./answer.js";
import { send } from "./api.js";
import { watcher } from "./dom.js";
import { store, update } from "./store.js";

/** What an authority's wording or refusal may depend on. */
export function circumstances() {
  const { track, trains, toas, restrictions, alarms, manual } = store.state;
  const held = trains.map((train) => [train.number, train.where, train.notes, train.unit]);
  return [track, held, toas.map((toa) => toa.lines), restrictions, alarms.length, manual];
}

export class Previewer {
  line = "";
  answer = null;
  #box;
  #changed = watcher();
  #asking = false;

  constructor(box) {
    this.#box = box;
  }

  get permits() {
    return this.answer?.outcome === "done";
  }

  follow(line) {
    if (line !== this.line) {
      if (!line && this.#box.dataset.preview) this.show(null);
      Object.assign(this, { line, answer: null });
    }
    if (line && !this.#asking && this.#changed(line, circumstances(), store.state.clock.time.slice(0, 5))) this.#ask(line);
    if (!line) this.#changed();
  }

  /** Show something that is not a preview, until there is another. */
  show(answer, heading) {
    delete this.#box.dataset.preview;
    showAnswer(this.#box, answer, heading);
    update({ answer });
  }

  async #ask(line) {
    this.#asking = true;
    const answer = { ...(await send("preview", { command: line })), preview: true };
    this.#asking = false;
    if (line !== this.line) {
      this.#changed();
      return update();
    }
    this.answer = answer;
    this.#box.dataset.preview = "yes";
    showAnswer(this.#box, answer, "Preview");
    update({ answer });
  }
}
