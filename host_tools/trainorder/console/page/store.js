// What the page knows, and who to tell when it changes.

export const store = {
  network: null,
  state: null,
  online: false,
  officer: localStorage.getItem("officer") ?? "",
  tabs: {}, // the ids of the panels that are showing
  train: "",
  selected: null, // what the Actions tab is for: { kind, key }
  unit: "", // the name of the virtual unit on view
  picking: null, // while the desk wants a location: { open, chosen, pick(name) }
  answer: null, // the preview or refusal whose track is marked
};

const watchers = [];

export function watch(draw) {
  watchers.push(draw);
}

let drawing = false;
let again = false;

export function update(changes = {}) {
  Object.assign(store, changes);
  again = true;
  if (drawing || !store.state) return;
  drawing = true;
  try {
    while (again) {
      again = false;
      for (const draw of watchers) draw(store);
    }
  } finally {
    drawing = false;
  }
}

export const trainNumbered = (number) => store.state.trains.find((train) => train.number === number);
export const unitOf = (train) => store.state.units.find((unit) => unit.address === train?.unit);
export const stops = () => store.network.lines.flatMap((line) => line.stops);

export function chooseTrain(number) {
  update({ train: number, unit: unitOf(trainNumbered(number))?.virtual?.name ?? store.unit });
}
