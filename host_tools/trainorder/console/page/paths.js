// A path is a list of straight strokes, each [x1, y1, x2, y2]. It has a break wherever the schematic folds.

const lengthOf = ([x1, y1, x2, y2]) => Math.hypot(x2 - x1, y2 - y1);
const tenths = (value) => Math.round(10 * value) / 10;

export const through = (...points) => points.slice(1).map((to, at) => [...points[at], ...to]).filter(lengthOf);

export const reversed = (path) => path.map(([x1, y1, x2, y2]) => [x2, y2, x1, y1]).reverse();

const continues = (last, next) => last && Math.hypot(last[2] - next[0], last[3] - next[1]) < 0.01;

/** Return a path as SVG writes it. */
export const written = (path) =>
  path.map((stroke, at) => `${continues(path[at - 1], stroke) ? "" : `M${tenths(stroke[0])} ${tenths(stroke[1])}`}L${tenths(stroke[2])} ${tenths(stroke[3])}`).join("");

/** Return the strokes between two shares of a path's length. */
export function part(path, from, to) {
  const whole = path.reduce((sum, stroke) => sum + lengthOf(stroke), 0);
  let before = 0;
  return path.flatMap((stroke) => {
    const [x1, y1, x2, y2] = stroke;
    const length = lengthOf(stroke);
    const [start, end] = [from, to].map((share) => Math.min(1, Math.max(0, (share * whole - before) / length)));
    before += length;
    return through(...[start, end].map((share) => [x1 + share * (x2 - x1), y1 + share * (y2 - y1)]));
  });
}

/** Return the point at a share of a path's length, and the path's heading there in degrees. */
export function pointOn(path, share) {
  const last = part(path, 0, share).at(-1);
  const [x1, y1, x2, y2] = last ?? path[0];
  return { x: last ? x2 : x1, y: last ? y2 : y1, heading: (Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI };
}

/** Return a bracket beside a path: above it if `distance` is negative, with each end turned in towards it. */
export function bracket(path, distance) {
  const side = distance * (Math.sign(path.reduce((sum, [x1, , x2]) => sum + x2 - x1, 0)) || 1);
  const beside = path.map((stroke) => {
    const [x1, y1, x2, y2] = stroke;
    const [dx, dy] = [y1 - y2, x2 - x1].map((each) => (side * each) / lengthOf(stroke));
    return [x1 + dx, y1 + dy, x2 + dx, y2 + dy];
  });
  const joined = beside.flatMap((stroke, at) =>
    continues(path[at - 1], path[at]) ? through(beside[at - 1].slice(2), stroke.slice(0, 2), stroke.slice(2)) : [stroke],
  );
  return [...through(path[0].slice(0, 2), beside[0].slice(0, 2)), ...joined, ...through(beside.at(-1).slice(2), path.at(-1).slice(2))];
}

/** Return a path with its square corners cut off. */
export function eased(path, most) {
  const turns = (one, next) => continues(one, next) && (one[0] === one[2]) !== (next[0] === next[2]);
  const cut = (one, next) => (one && next && turns(one, next) ? Math.min(most, lengthOf(one) / 2, lengthOf(next) / 2) : 0);
  const point = (stroke, length) => [0, 1].map((axis) => stroke[axis] + ((stroke[axis + 2] - stroke[axis]) * length) / lengthOf(stroke));
  return path.flatMap((stroke, at) => {
    const after = cut(stroke, path[at + 1]);
    const points = [point(stroke, cut(path[at - 1], stroke)), point(stroke, lengthOf(stroke) - after)];
    return through(...points, ...(after ? [point(path[at + 1], after)] : []));
  });
}
