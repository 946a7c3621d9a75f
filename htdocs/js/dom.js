// Builds elements. Strings become text nodes, so nothing from a query or a result is ever markup.

/** @typedef {Node | string} Child */
/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} T
 * @param {T} node
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/** @type {(tag: string, attributes: Attributes, ...children: Child[]) => HTMLElement} */
export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes: Attributes, ...children: Child[]) => SVGElement} */
export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/** @type {(label: string, pressed: () => void) => HTMLElement} */
export function button(label, pressed) {
  const node = html('button', { type: 'button' }, label);
  node.addEventListener('click', pressed);
  return node;
}

/** @param {string} id */
export function byId(id) {
  const node = document.getElementById(id);
  if (!node) throw new Error(`the page has no #${id}`);
  return node;
}

/** @param {string} id */
export const selectById = (id) => /** @type {HTMLSelectElement} */ (byId(id));

/** @type {(head: string[], rows: Child[][]) => HTMLElement} */
export const table = (head, rows) =>
  html('table', {},
    html('thead', {}, html('tr', {}, ...head.map((name) => html('th', { scope: 'col' }, name)))),
    html('tbody', {}, ...rows.map((row) => html('tr', {}, ...row.map((cell) => html('td', {}, cell))))));

/** @param {number} value */
export const number = (value) => value.toLocaleString('en', { maximumFractionDigits: 2 });

/** @type {(count: number, noun: string) => string} */
export const plural = (count, noun) => `${number(count)} ${noun}${count === 1 ? '' : 's'}`;

/** @type {(part: number, whole: number) => string} */
export const percent = (part, whole) => (whole ? `${((100 * part) / whole).toFixed(1)}%` : '–');

/** A share in figures and as a bar. @type {(share: number, style: string) => Child[]} */
export const meter = (share, style) => [percent(share, 1), html('div', { class: `meter ${style}`, style: `width: ${percent(share, 1)}` })];

/** @param {number} seconds */
export function duration(seconds) {
  const [value, unit] = seconds < 1 ? [seconds * 1000, 'ms'] : [seconds, 's'];
  return `${value.toLocaleString('en', { maximumSignificantDigits: 3 })} ${unit}`;
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));
