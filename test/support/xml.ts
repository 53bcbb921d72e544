const TAG = /<(\/?)([\w:]+)((?:\s+[\w:-]+="[^"<]*")*)\s*(\/?)>([^<]*)/y;
const ENTITIES = { amp: "&", lt: "<", gt: ">", quot: '"' };

function decoded(text) {
  return text.replace(/&(?:#(\d+);|(\w+);)?/g, (whole, code, name) => {
    if (!code && !ENTITIES[name]) throw new Error(`bad entity ${whole}`);
    return code ? String.fromCodePoint(Number(code)) : ENTITIES[name];
  });
}

/** Every element as `{ name, attributes, text }`, in order. Throws unless the document is well formed. */
export function parseSvg(svg) {
  if (!svg.isWellFormed() || /[^\P{Cc}\n]/u.test(svg)) throw new Error("a character that XML forbids");
  const elements = [];
  const open = [];
  for (TAG.lastIndex = 0; TAG.lastIndex < svg.length; ) {
    const at = TAG.lastIndex;
    const [, closes, name, attributes, isEmpty, text] = TAG.exec(svg) ?? [];
    if (!name || (closes && open.pop() !== name)) throw new Error(`bad markup: ${svg.slice(at, at + 80)}`);
    if (closes) continue;
    const pairs = Array.from(attributes.matchAll(/([\w:-]+)="([^"]*)"/g), ([, key, value]) => [
      key,
      decoded(value),
    ]);
    elements.push({ name, attributes: Object.fromEntries(pairs), text: decoded(text) });
    if (!isEmpty) open.push(name);
  }
  if (open.length > 0) throw new Error(`${open} is never closed`);
  return elements;
}
