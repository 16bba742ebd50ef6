// Applying a JSON Patch (RFC 6902) of the kinds that control sends: add, remove and replace.

/** Return `document` as the patch leaves it. The original is untouched, and shares every part that has not changed. */
export function patched(document, patch) {
  const root = { document };
  const copies = new Set();
  for (const { op, path, value } of patch) {
    const names = ["document", ...path.split("/").slice(1)].map((name) => name.replaceAll("~1", "/").replaceAll("~0", "~"));
    const last = names.pop();
    let parent = root;
    for (const name of names) {
      if (!copies.has(parent[name])) copies.add((parent[name] = Array.isArray(parent[name]) ? [...parent[name]] : { ...parent[name] }));
      parent = parent[name];
    }
    if (op === "replace") parent[last] = value;
    else if (op === "add") parent.splice(Number(last), 0, value);
    else parent.splice(Number(last), 1);
  }
  return root.document;
}
