// Across the schematic: the grid's columns, folded into rows that fit the window, like the staves of a score.

const MARGIN = 4;
const MARK = 26; // at a fold, for a stub of track and its letter
const ROW_COST = 1e9;
const TRACK_COST = 250 ** 2; // a fold is moved this far, squared, to cut one track fewer

/**
 * Each column has a `width`. The gap before it, and one more after the last, has a `width`, a count of the `turns` in it
 * and a count of the `tracks` that leave it to the right. Give each its `row` and the `x` of its left edge, and return
 * the rows. A gap at a fold stays with the row above.
 */
export function fold(columns, gaps, available) {
  const before = [0];
  columns.forEach((column, at) => before.push(before[at] + column.width + gaps[at + 1].width));
  const lead = (first) => MARGIN + (first ? MARK : gaps[0].width);
  const tail = (end) => MARGIN + (gaps[end].tracks ? MARK / 2 : 0);
  const spare = (first, end) => available - lead(first) - (before[end] - before[first]) - tail(end);

  // The fewest rows, as even as they can be, and parted where there is least track.
  const best = [{ cost: 0 }];
  for (let end = 1; end <= columns.length; end++) {
    for (let first = end - 1; first >= 0 && (first === end - 1 || spare(first, end) >= 0); first--) {
      const cost = best[first].cost + ROW_COST + spare(first, end) ** 2 + TRACK_COST * (gaps[end].tracks + gaps[end].turns);
      if (!best[end] || cost < best[end].cost) best[end] = { cost, first };
    }
  }
  const ranges = [];
  for (let end = columns.length; end; end = best[end].first) ranges.unshift([best[end].first, end]);

  Object.assign(gaps[0], { row: 0, x: MARGIN });
  return ranges.map(([first, end], row) => {
    const last = gaps[end].tracks ? end : end - 1;
    const stretch = Math.max(0, Math.floor(spare(first, end) / Math.max(1, last - first)));
    let x = lead(first);
    for (let at = first; at < end; at++) {
      const [column, gap] = [columns[at], gaps[at + 1]];
      Object.assign(column, { row, x });
      Object.assign(gap, { row, x: x + column.width, width: gap.width + (at < last ? stretch : 0) });
      x = gap.x + gap.width;
    }
    return { left: MARGIN + MARK / 2, right: x, width: x + tail(end) };
  });
}
