// Finding room on the schematic for labels, so that none covers another. A box is { left, top, right, bottom }.

// Each kind's weight and size. The page sets its text from these, so that what is measured is what is drawn.
export const FONTS = { name: [600, 11], km: [400, 9.5], length: [400, 9.5], note: [600, 10], train: [700, 11] };
export const LABEL_HEIGHT = 14;
const SQUARE = 64; // of the index
const STEP = 4;
const REACH = 36; // how far a label's edge may be to one side of its point, before it would seem to be elsewhere

const ruler = new OffscreenCanvas(1, 1).getContext("2d");
const family = getComputedStyle(document.body).fontFamily;
const widths = new Map();

export function widthOf(words, kind) {
  const key = `${kind} ${words}`;
  if (!widths.has(key)) {
    const [weight, size] = FONTS[kind];
    ruler.font = `${weight} ${10 * size}px ${family}`; // large, so that it is not rounded to pixels
    widths.set(key, ruler.measureText(words).width / 10);
  }
  return widths.get(key);
}

export const boxAbout = (x, y, width, height) => ({ left: x - width / 2, right: x + width / 2, top: y - height / 2, bottom: y + height / 2 });

/** Return a location's fixed label, centred on `x` and standing on `y`. */
export function caption(words, kind, x, y) {
  const size = FONTS[kind][1];
  return { words, kind, x, y, box: boxAbout(x, y - 0.35 * size, widthOf(words, kind) + 2, size) };
}

const meet = (one, other) => one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;

class Boxes {
  #squares = new Map();

  constructor(boxes = []) {
    for (const box of boxes) this.add(box);
  }

  *#keys({ left, top, right, bottom }) {
    for (let across = Math.floor(left / SQUARE); across * SQUARE <= right; across++) {
      for (let down = Math.floor(top / SQUARE); down * SQUARE <= bottom; down++) yield down * 4096 + across;
    }
  }

  add(box) {
    for (const key of this.#keys(box)) this.#squares.set(key, [...(this.#squares.get(key) ?? []), box]);
  }

  meets(box) {
    for (const key of this.#keys(box)) if (this.#squares.get(key)?.some((other) => meet(box, other))) return true;
    return false;
  }
}

/**
 * Return a function that places labels on a plan. Each has a point { x, y } and a `width`. One that is `onTrack` stands on
 * its point if it can, moved along by `shift`, or else hangs below. Others go as near as they can to `lean` below the point.
 */
export function letterer(plan) {
  const captions = new Boxes(plan.captions.map((each) => each.box));
  for (const [x, y, way] of plan.folds.flatMap((each) => each.marks)) captions.add(boxAbout(x + 7 * way, y, 14, 14));
  // A label keeps far enough from track for a train's tag to pass, and out from between a yard's roads.
  const strokes = [...plan.pieces.values(), plan.outside].flat();
  const track = new Boxes(strokes.map(([x1, y1, x2, y2]) => boxAbout((x1 + x2) / 2, (y1 + y2) / 2, Math.abs(x2 - x1) + 16, Math.abs(y2 - y1) + 16)));
  for (const { x, y, toe, below } of plan.yards.values()) track.add({ left: x - toe, right: x + toe, top: y, bottom: y + below - 4 });
  const within = (x, width) => Math.max(width / 2 + 1, Math.min(plan.width - width / 2 - 1, x));

  /** Return each label's place, in order. One that `isCrowded` has none, and needs a deeper pocket at its `home`. */
  return (labels) => {
    const placed = new Boxes();
    const boxAt = (x, y, width) => boxAbout(x, y, width + 2, LABEL_HEIGHT + 2);
    function take(x, y, width, isAside) {
      placed.add(boxAt(x, y, width));
      return { x, y, isAside };
    }
    const standing = labels.map(({ x, y, width, onTrack, shift = 0 }) => {
      const at = within(x + shift, width);
      const box = boxAbout(at, y, width, LABEL_HEIGHT);
      return onTrack && !captions.meets(box) && !placed.meets(box) && take(at, y, width, false);
    });
    return labels.map(({ x, y, width, onTrack, lean }, at) => {
      if (standing[at]) return standing[at];
      const lane = plan.lanes.findLast((each) => each.y <= y + 12 && y <= each.floor) ?? plan.lanes.find((each) => y <= each.floor);
      const pocket = lane.pockets.find(({ left, right }) => left <= x && x <= right);
      const { floor, depth = 0 } = pocket ?? lane;
      // More room widens the search too, so it ends even where upright tracks hem a label in.
      const reach = REACH + width / 2 + depth / 4;
      let best = { cost: Infinity };
      for (let down = onTrack ? y : lane.top + LABEL_HEIGHT / 2; down <= floor - LABEL_HEIGHT / 2; down += onTrack ? STEP : STEP / 2) {
        for (let aside = 0; aside <= reach; aside = aside > 0 ? -aside : STEP - aside) {
          const cost = Math.hypot(aside, 2 * (down - y - lean));
          if (cost >= best.cost) break;
          const box = boxAt(within(x + aside, width), down, width);
          if (!placed.meets(box) && !captions.meets(box) && !track.meets(box)) best = { cost, x: within(x + aside, width), y: down };
        }
      }
      const home = { lane: lane.key, x: pocket?.x ?? x };
      return best.cost < Infinity ? { ...take(best.x, best.y, width, true), home } : { home, isCrowded: true };
    });
  };
}
