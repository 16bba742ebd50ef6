// Where each piece of track goes on the schematic. Locations are evenly spaced, whatever their distance.

const LEAST_CELL = 104;
const MARGIN = 4;
const ABOVE = 40; // the name, and a row for labels
const ROAD_GAP = 17;
const BELOW = 12;

export const keyOf = (piece) => piece.join("\n");

function widestName(network) {
  const ruler = new OffscreenCanvas(1, 1).getContext("2d");
  ruler.font = `600 11px ${getComputedStyle(document.body).fontFamily}`;
  return Math.ceil(Math.max(...network.lines.flatMap((line) => line.stops.map((stop) => ruler.measureText(stop.name).width))));
}

export function layOut(network, available) {
  const most = Math.max(...network.lines.map((line) => line.stops.length));
  const cell = Math.min(260, Math.max(LEAST_CELL, widestName(network) + 8, Math.floor((available - 2 * MARGIN) / most)));
  const plan = { width: most * cell + 2 * MARGIN, height: 0, cell, lines: new Map(), pieces: new Map(), turnouts: [], outside: [] };
  const columns = new Map();
  for (const line of network.lines) {
    // A branch starts under its junction, if it fits there.
    const joinsAt = line.stops.findIndex((stop) => columns.has(stop.name));
    const under = joinsAt < 0 ? 0 : columns.get(line.stops[joinsAt].name) - joinsAt;
    const first = Math.max(0, Math.min(under, most - line.stops.length));
    const y = plan.height + ABOVE;
    const stops = line.stops.map((stop, at) => placeStop(stop, MARGIN + (first + at + 0.5) * cell, y, cell));
    stops.forEach((stop, at) => columns.has(stop.name) || columns.set(stop.name, first + at));
    stops.forEach((stop, at) => addTrack(plan, stop, stops[at + 1]));
    const depth = Math.max(1, ...stops.map((stop) => (stop.home ? stop.roads.length : 0)));
    plan.height = y + (depth - 1) * ROAD_GAP + BELOW;
    plan.lines.set(line.name, { y, stops, bottom: plan.height });
  }
  return plan;
}

function placeStop(stop, x, y, cell) {
  const yard = stop.roads.length > 0 && stop.kind !== "block";
  return { ...stop, x, y, sign: cell * (yard ? 0.31 : 0.15), toe: cell * (yard ? 0.26 : 0.11), clear: cell * (yard ? 0.19 : 0.07) };
}

function addTrack(plan, stop, next) {
  const { name, x, y, sign, toe, clear, roads } = stop;
  const add = (piece, d, middle) => plan.pieces.set(keyOf(piece), { d, x: middle, y });
  if (next) {
    const ends = name < next.name ? [name, next.name] : [next.name, name];
    add(["section", ...ends], `M${x + sign} ${y}H${next.x - next.sign}`, (x + next.x) / 2);
  }
  if (!roads.length) return plan.outside.push(`M${x - sign} ${y}H${x + sign}`);
  stop.sides.forEach((side, high) => {
    const way = high ? 1 : -1;
    const inner = stop.home ? x + way * toe : x;
    if (side.neighbour) add(["approach", name, side.neighbour], `M${x + way * sign} ${y}H${inner}`, x + way * sign);
    if (!stop.home) return;
    add(["points", name, side.points], `M${inner} ${y}H${x + way * clear}`, inner);
    roads.slice(1).forEach((road, at) => {
      const d = `M${inner} ${y}L${x + way * clear} ${y + (at + 1) * ROAD_GAP}`;
      plan.turnouts.push({ d, points: keyOf(["points", name, side.points]), road: keyOf(["road", name, road.name]) });
    });
  });
  if (!stop.home) return;
  roads.forEach((road, at) => {
    plan.pieces.set(keyOf(["road", name, road.name]), { d: `M${x - clear} ${y + at * ROAD_GAP}H${x + clear}`, x, y: y + at * ROAD_GAP });
  });
}

/** Return the point for a kilometrage, on the road that `roads` names if it is in a yard. */
export function pointAt(plan, { line, km_m, roads = {} }) {
  const { stops, y } = plan.lines.get(line);
  const marks = stops.flatMap((stop) => [
    [stop.sides[0].sign_m, stop.x - stop.sign],
    [stop.km_m, stop.x],
    [stop.sides[1].sign_m, stop.x + stop.sign],
  ]);
  const after = marks.findIndex(([at_m]) => at_m >= km_m);
  const [[low_m, left], [high_m, right]] = after < 0 ? [marks.at(-1), marks.at(-1)] : [marks[Math.max(0, after - 1)], marks[after]];
  const exact = stops.find((stop) => stop.km_m === km_m);
  const x = exact ? exact.x : high_m > low_m ? left + ((right - left) * (km_m - low_m)) / (high_m - low_m) : right;
  const stop = stops.find((each) => Math.abs(each.x - x) <= each.toe);
  const road = stop && plan.pieces.get(keyOf(["road", stop.name, roads[stop.name]]));
  return road ? { x: stop.home ? x : road.x, y: road.y } : { x, y };
}
