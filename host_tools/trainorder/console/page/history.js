// The prompt's history. It is kept in the browser, so no security code may reach it.

const MOST = 100;
const KEY = `prompt${location.search}`;
const storage = () => (location.search ? sessionStorage : localStorage); // a lesson's history goes with its window
const DIGIT_WORDS = /zero|one|two|three|four|five|six|seven|eight|niner?|\boh\b/g;
const CODE_LIKE_DIGITS = 5; // a code has six, and one may have been missed

/**
 * Return a line as far as where a code may begin, so that the code can be typed again after it.
 *
 * A line that control did not understand may be misspelt anywhere, so it is also cut at any long run of digits,
 * however they are spaced or spelt. The number of one of `trains` is never taken for a code.
 */
export function withoutCodes(line, wasUnderstood, trains) {
  const plain = line.normalize("NFKC");
  const kept = (end) => `${plain.slice(0, end).trimEnd()} `;
  const readBack = /read\W*back\W+\S+/i.exec(plain);
  let [digits, runFrom] = [0, 0];
  for (const { 0: word, index } of plain.matchAll(wasUnderstood ? /"[^"]*"|[^\s"]+/g : /\S+/g)) {
    if (readBack && index >= readBack.index + readBack[0].length) return kept(index);
    if (/^code/i.test(word)) return kept(index + "code".length);
    if (wasUnderstood && !/^\d{6}$/.test(word)) continue;
    const count = trains.includes(word.toUpperCase()) ? 0 : word.toLowerCase().replace(DIGIT_WORDS, "0").replace(/\P{Nd}/gu, "").length;
    if (!count && /\p{L}|\d/u.test(word)) digits = 0;
    if (count && !digits) runFrom = index;
    if ((digits += count) >= CODE_LIKE_DIGITS) return kept(runFrom);
  }
  return plain;
}

/** Return the earlier lines, the oldest first, each as { line, outcome }. */
export function load() {
  try {
    return JSON.parse(storage().getItem(KEY)).filter((each) => typeof each?.line === "string");
  } catch {
    return [];
  }
}

export function remember({ line, outcome }) {
  try {
    storage().setItem(KEY, JSON.stringify([...load(), { line, outcome }].slice(-MOST)));
  } catch {
    // The browser's storage is full or turned off. The history then lasts as long as the page.
  }
}
