// The units' buzzers, heard and seen.

import { $ } from "./dom.js";
import { store, watch } from "./store.js";

const SHOWN_MS = 1200; // long enough to see, though at a fast clock a beep is over at once
const beeps = new Map();
let audio;

// A browser makes no sound until its user has done something.
for (const event of ["pointerdown", "keydown"]) addEventListener(event, () => navigator.userActivation.hasBeenActive && (audio ??= new AudioContext()));

function beep() {
  if (!audio || !$("#sound").checked) return;
  const tone = new OscillatorNode(audio, { frequency: 1800 });
  tone.connect(new GainNode(audio, { gain: 0.04 })).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + 0.12);
}

export const isBuzzing = ({ name, buzzing }) => buzzing || performance.now() < beeps.get(name)?.until;

watch(({ state }) => {
  let heard = false;
  for (const { name, automatic, beeps: count } of state.units.map((unit) => unit.virtual).filter(Boolean)) {
    const before = beeps.get(name) ?? { count, until: 0 };
    heard ||= count > before.count && (!automatic || name === store.unit); // an automatic crew answers its own
    beeps.set(name, count > before.count ? { count, until: performance.now() + SHOWN_MS } : before);
  }
  if (heard) beep();
});
