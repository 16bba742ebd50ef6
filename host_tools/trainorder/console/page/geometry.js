// The server's grid, in pixels: where each piece of track and each fixed label goes. Nothing is to scale.

import { fold } from "./folding.js";
import { caption, widthOf } from "./lettering.js";
import { eased, part, pointOn, reversed, through } from "./paths.js";

const ROAD_GAP = 25; // a train's tag, and the length of the road above it
const FAN = 11; // between the lines that leave one end of a junction
const TURN = 16; // between tracks that change lane in one gap
const LEAST_GAP = 22;
const OVERHANG = 5; // of a location's words, into the gaps beside it
const MOST_KMS = 3;
const HEADING = 42; // above a location's track, for its name and kilometrage
const POCKET = 70; // half its width
const CLEAR = 12; // each side of plain track

export const keyOf = (piece) => piece.join("\n");
export const sectionOf = (...ends) => keyOf(["section", ...ends.sort()]);
const briefKm = (km) => km.replace(/(\.\d+?)0+(?!\d)/g, "$1");
export const roadWords = (road) => `${road.name} ${road.length_m} m`;
const most = (values, least = 0) => values.reduce((found, value) => Math.max(found, value), least);

function gather(map, key, value) {
  if (!map.has(key)) map.set(key, []);
  map.get(key).push(value);
}

/** Each of `pockets` is room for labels that found none: a `depth` below the `lane` with that key, around `x`. */
export function layOut(network, available, pockets) {
  const yards = yardsOf(network);
  const links = network.grid.links.map((link) => withLegs(link, yards));
  for (const yard of yards.values()) measure(yard);
  const { columns, gaps } = columnsAndGaps([...yards.values()], links);
  const rows = fold(columns, gaps, available);
  for (const yard of yards.values()) Object.assign(yard, { row: columns[yard.column].row, x: columns[yard.column].x + columns[yard.column].width / 2 });
  for (const link of links) link.runs = runsOf(link, gaps, rows);

  const plan = { yards, pieces: new Map(), turnouts: [], outside: [], captions: [], folds: [], ...stack(yards, links, rows, pockets) };
  plan.width = Math.max(available, ...rows.map((row) => row.width));
  for (const yard of yards.values()) addYard(plan, yard);
  for (const link of links) addSection(plan, link);
  plan.lines = new Map(network.lines.map((line) => [line.name, reachesOf(plan, line)]));
  return plan;
}

/** A junction shows its kilometrage on each line. A branch is named at its own location that is nearest to where it joins. */
function yardsOf({ lines, grid }) {
  const stops = new Map();
  for (const line of lines) for (const stop of line.stops) gather(stops, stop.name, { ...stop, line: line.name });
  const nameAt = ({ stops }) => (stops.at(-1).home ? stops : stops[0].home ? stops.toReversed() : stops).find((stop) => stop.home)?.name;
  const branches = new Map(lines.slice(1).map((line) => [nameAt(line), line.name]));
  return new Map(
    grid.cells.map((cell) => {
      const onLines = stops.get(cell.name).sort((one, other) => other.home - one.home);
      const kms = [...new Set(onLines.map((stop) => briefKm(stop.km)))];
      const kmWords = `${branches.get(cell.name) ?? ""} km ${kms.slice(0, MOST_KMS).join(" = ")}${kms.length > MOST_KMS ? " …" : ""}`.trim();
      return [cell.name, { ...onLines[0], ...cell, onLines, kmWords, legs: new Map() }];
    }),
  );
}

/** A leg is a link's end at a location. `drop` is the lanes that it goes down by, in the gap beside the location. */
function withLegs({ ends, ways, lane }, yards) {
  const legs = ends.map((name, at) => ({ yard: yards.get(name), way: ways[at], gap: yards.get(name).column + (ways[at] > 0) }));
  const isDirect = legs[0].gap === legs[1].gap;
  legs.forEach((leg, at) => {
    leg.drop = (isDirect ? legs[1 - at].yard.lane : lane) - leg.yard.lane;
    leg.yard.legs.set(ends[1 - at], leg);
  });
  return { ends, lane, legs, isDirect };
}

/** Fan out the legs at each end of a location, and find its size. */
function measure(yard) {
  const legs = [...yard.legs.values()];
  for (const way of [-1, 1]) {
    const atEnd = legs.filter((leg) => leg.way === way).sort((one, other) => Math.abs(one.drop) - Math.abs(other.drop));
    const taken = new Map();
    atEnd.forEach((leg, at) => {
      const side = at && Math.sign(leg.drop);
      taken.set(side, (taken.get(side) ?? 0) + 1);
      Object.assign(leg, { offset: side * taken.get(side) * FAN, fellows: atEnd.length });
    });
  }
  const hasRoads = yard.roads.length > 0 && yard.kind !== "block";
  const lengths = hasRoads ? yard.roads.map((road) => widthOf(roadWords(road), "length")) : [];
  const clear = hasRoads ? Math.ceil(most(lengths.slice(0, -1), 56) / 2) : 8;
  const toe = clear + (hasRoads ? 9 : 3);
  const sign = toe + (legs.some((leg) => leg.offset) ? 16 : 6);
  const words = [widthOf(yard.name, "name"), widthOf(yard.kmWords, "km"), ...lengths];
  const above = HEADING + most(legs.map((leg) => -leg.offset));
  const below = most(legs.map((leg) => leg.offset + CLEAR), lengths.length * ROAD_GAP - 4);
  Object.assign(yard, { hasRoads, clear, toe, sign, above, below, width: Math.ceil(Math.max(most(words) - 2 * OVERHANG, 2 * sign)) });
}

function columnsAndGaps(yards, links) {
  const columns = Array.from({ length: most(yards.map((yard) => yard.column)) + 1 }, () => ({ width: 0 }));
  for (const { column, width } of yards) columns[column].width = Math.max(columns[column].width, width);
  const gaps = Array.from({ length: columns.length + 1 }, () => ({ turning: [], tracks: 0 }));
  for (const { legs, isDirect } of links) {
    const [low, high] = legs.map((leg) => leg.gap).sort((one, other) => one - other);
    for (let at = low; at < high; at++) gaps[at].tracks++;
    for (const leg of legs) gaps[leg.gap].tracks += leg.way < 0;
    const turning = isDirect ? [legs[Number(legs[1].fellows > legs[0].fellows)]] : legs;
    for (const leg of turning) if (leg.drop) gaps[leg.gap].turning.push(leg);
  }
  gaps.forEach((gap, at) => {
    // The leg that goes furthest turns first, so that it need not cross the others.
    gap.turning.sort((one, other) => other.way * Math.abs(other.drop) - one.way * Math.abs(one.drop));
    gap.turns = gap.turning.length;
    gap.width = gap.turns || at % columns.length ? LEAST_GAP + TURN * Math.max(0, gap.turns - 1) : 8;
  });
  return { columns, gaps };
}

/** Return a section's level runs, in order, each within one row. Between two in the same row it changes lane. */
function runsOf({ legs, lane, isDirect }, gaps, rows) {
  const [from, to] = legs.map(({ yard, way }) => ({ row: yard.row, x: yard.x + way * yard.sign }));
  const turns = legs.map((leg) => {
    const { turning, row, x, width } = gaps[leg.gap];
    const at = turning.findIndex((each) => (isDirect ? legs.includes(each) : each === leg));
    return at < 0 ? null : { row, x: x + width / 2 + TURN * (at - (turning.length - 1) / 2) };
  });
  function level(start, end, lane, offset) {
    const step = Math.sign(end.row - start.row);
    const [enters, leaves] = step > 0 ? ["left", "right"] : ["right", "left"];
    return Array.from({ length: Math.abs(end.row - start.row) + 1 }, (_, count) => {
      const row = start.row + step * count;
      return { row, lane, offset, x1: count ? rows[row][enters] : start.x, x2: row === end.row ? end.x : rows[row][leaves] };
    });
  }
  return [
    ...(turns[0] ? level(from, turns[0], legs[0].yard.lane, legs[0].offset) : []),
    ...(isDirect && turns[0] ? [] : level(turns[0] ?? from, turns[1] ?? to, lane, 0)),
    ...(turns[1] ? level(turns[1], to, legs[1].yard.lane, legs[1].offset) : []),
  ];
}

/** Give each location and each run its height. A lane lies as close under the one above as what is on them allows. */
function stack(yards, links, rows, pockets) {
  const inRows = rows.map(() => new Map());
  const add = (owner, left, right, above, below) => gather(inRows[owner.row], owner.lane, { owner, left, right, above, below });
  for (const yard of yards.values()) add(yard, yard.x - yard.width / 2 - 8, yard.x + yard.width / 2 + 8, yard.above, yard.below);
  for (const run of links.flatMap((link) => link.runs)) {
    add(run, Math.min(run.x1, run.x2), Math.max(run.x1, run.x2), CLEAR - run.offset, CLEAR + run.offset);
  }
  const lanes = [];
  const rules = [];
  let height = 0;
  inRows.forEach((inRow, row) => {
    if (row) rules.push((height += 6) - 3);
    const top = height;
    const placed = [];
    let y = top;
    for (const [lane, items] of [...inRow].sort(([one], [other]) => one - other)) {
      const floorOver = ({ left, right }) => most(placed.filter((each) => each.left <= right && left <= each.right).map((each) => each.floor), top);
      const key = `${row} ${lane}`;
      y = most(items.map((item) => floorOver(item) + item.above + 2), y + CLEAR);
      for (const item of items) {
        item.owner.y = y + (item.owner.offset ?? 0);
        placed.push({ ...item, floor: y + item.below });
      }
      const floor = y + most(items.map((item) => item.below));
      const own = pockets.filter((each) => each.lane === key).map((each) => ({ ...each, left: each.x - POCKET, right: each.x + POCKET, floor: floor + each.depth }));
      placed.push(...own);
      lanes.push({ key, y, top: y - most(items.map((item) => item.above)), floor, pockets: own });
      height = most(placed.map((each) => each.floor), height);
    }
  });
  return { lanes, rules, height: height + 1 };
}

function addYard(plan, yard) {
  const { name, x, y, sign, toe, clear, roads, above } = yard;
  const add = (piece, path) => plan.pieces.set(keyOf(piece), path);
  plan.captions.push(caption(name, "name", x, y - above + 12), caption(yard.kmWords, "km", x, y - above + 24));
  for (const [neighbour, leg] of yard.legs) {
    const { way, offset } = leg;
    leg.sign = [x + way * sign, y + offset];
    const approach = through([x + way * toe, y], [x + way * (sign - 5), y + offset], leg.sign);
    leg.path = [...through([x, y], [x + way * toe, y]), ...approach];
    if (roads.length) add(["approach", name, neighbour], approach);
    else plan.outside.push(...approach);
  }
  if (!roads.length) return plan.outside.push(...through([x - toe, y], [x + toe, y]));
  for (const end of ["up", "down"]) {
    const way = end === yard.left ? -1 : 1;
    add(["points", name, end], through([x + way * toe, y], [x + way * clear, y]));
    roads.forEach((road, at) => {
      const path = through([x + way * toe, y], [x + way * clear, y + at * ROAD_GAP]);
      if (at) plan.turnouts.push({ path, points: keyOf(["points", name, end]), road: keyOf(["road", name, road.name]) });
    });
  }
  roads.forEach((road, at) => {
    add(["road", name, road.name], through([x - clear, y + at * ROAD_GAP], [x + clear, y + at * ROAD_GAP]));
    if (yard.hasRoads) plan.captions.push(caption(roadWords(road), "length", x, y + at * ROAD_GAP + 16));
  });
}

function addSection(plan, { ends, legs, runs }) {
  const strokes = runs.flatMap((run, at) => {
    const last = runs[at - 1];
    if (last && last.row !== run.row) plan.folds.push({ ends, marks: [[last.x2, last.y, Math.sign(last.x2 - last.x1)], [run.x1, run.y, Math.sign(run.x1 - run.x2)]] });
    return through(...(last?.row === run.row ? [[last.x2, last.y]] : []), [run.x1, run.y], [run.x2, run.y]);
  });
  const path = eased(strokes, 7);
  plan.pieces.set(sectionOf(...ends), path);
  legs[0].section = path;
  legs[1].section = reversed(path);
}

/** Return a line's track by rising distance: for each section, the way out of one location, itself, and the way in. */
function reachesOf({ yards }, { stops }) {
  return stops.slice(1).flatMap((to, at) => {
    const from = stops[at];
    const [out, back] = [yards.get(from.name).legs.get(to.name), yards.get(to.name).legs.get(from.name)];
    return [
      { from_m: from.km_m, to_m: from.sides[1].sign_m, path: out.path, yard: out.yard },
      { from_m: from.sides[1].sign_m, to_m: to.sides[0].sign_m, path: out.section },
      { from_m: to.sides[0].sign_m, to_m: to.km_m, path: reversed(back.path), yard: back.yard },
    ];
  });
}

const shareOf = ({ from_m, to_m }, km_m, ifNoLength) => (to_m > from_m ? Math.min(1, Math.max(0, (km_m - from_m) / (to_m - from_m))) : ifNoLength);

/** Return the point for a kilometrage. In a yard it is on the road that `roads` names, and then has `onRoad`. */
export function pointAt(plan, { line, km_m, roads = {} }) {
  const reaches = plan.lines.get(line);
  const reach = reaches.find((each) => each.yard && each.from_m <= km_m && km_m <= each.to_m) ?? reaches.find((each) => km_m <= each.to_m) ?? reaches.at(-1);
  const { yard } = reach;
  const { x, y } = yard && reach.from_m === reach.to_m ? yard : pointOn(reach.path, shareOf(reach, km_m));
  const road = yard && Math.abs(x - yard.x) <= yard.toe && plan.pieces.get(keyOf(["road", yard.name, roads[yard.name]]));
  return road ? { x: Math.min(road[0][2], Math.max(road[0][0], x)), y: road[0][1], onRoad: true } : { x, y };
}

/** Return the track between two kilometrages of a line. It has some length, however close they are. */
export function pathAlong(plan, { line, from_m, to_m }) {
  const [low_m, high_m] = [Math.min(from_m, to_m), Math.max(from_m, to_m)];
  const within = plan.lines.get(line).filter((reach) => reach.from_m < high_m && low_m < reach.to_m);
  const path = within.flatMap((reach) => part(reach.path, shareOf(reach, low_m, 0), shareOf(reach, high_m, 1)));
  if (path.length) return path;
  const { x, y } = pointAt(plan, { line, km_m: low_m });
  return through([x - 1, y], [x + 1, y]);
}
