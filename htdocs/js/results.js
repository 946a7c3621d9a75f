// Shows the response to a query: its route, its actual cost, its rows, and ways to save them.
import { button, byId, html, number, plural } from './dom.js';
import { makeRows } from './rows.js';
import { csvOf } from './terms.js';

const MOST_TEXT = 100000;
const BYTE_ORDER_MARK = '\uFEFF'; // without it, spreadsheets do not take CSV for UTF-8

/**
 * @typedef {import('./prefixes.js').Shortener} Shortener
 * @typedef {{boolean?: boolean, head: {vars: string[]}, results: {bindings: Record<string, import('./terms.js').Term>[]}}} Answer
 * @typedef {{view: HTMLElement, size: string, pager?: HTMLElement, downloads: HTMLElement[]}} Display
 */

/** @type {(label: string, name: string, contents: () => string) => HTMLElement} */
const download = (label, name, contents) => button(`Download ${label}`, () => {
  const href = URL.createObjectURL(new Blob([contents()], { type: 'application/octet-stream' }));
  html('a', { href, download: name }).click();
  URL.revokeObjectURL(href);
});

/** @type {(text: string, shorten: Shortener) => Display} */
function displayOfJson(text, shorten) {
  /** @type {Answer} */
  const answer = JSON.parse(text);
  const json = download('JSON', 'results.json', () => text);
  if (answer.boolean !== undefined || answer.head.vars[0] === '__ASK_RETVAL') {
    // For no, Virtuoso has no row or one with 0, by its release.
    const truth = answer.boolean ?? answer.results.bindings.some((row) => Object.values(row)[0]?.value !== '0');
    return { view: html('pre', {}, String(truth)), size: 'The answer', downloads: [json] };
  }
  const names = answer.head.vars;
  const rows = answer.results.bindings.map((row) => names.map((name) => (Object.hasOwn(row, name) ? row[name] : undefined)));
  const { view, pager, ordered } = makeRows(names, rows, shorten);
  const csv = download('CSV', 'results.csv', () => BYTE_ORDER_MARK + csvOf(names, ordered()));
  return { view, pager, size: plural(rows.length, 'row'), downloads: [csv, json] };
}

/** @type {(response: Response, text: string, shorten: Shortener) => Display} */
function displayOf(response, text, shorten) {
  if (response.ok && response.headers.get('Content-Type')?.includes('json')) return displayOfJson(text, shorten);
  const view = html('pre', {}, text.slice(0, MOST_TEXT));
  if (!response.ok) return { view, size: `Status ${response.status}`, downloads: [] };
  const size = text.length > MOST_TEXT ? 'A graph (only its start is shown)' : 'A graph';
  return { view, size, downloads: [download('Turtle', 'results.ttl', () => text)] };
}

/** @type {(words: string, style?: string) => void} */
export function showNoResults(words, style = 'quiet') {
  byId('outcome').replaceChildren(html('span', { class: style }, words));
  byId('results').hidden = byId('result-tools').hidden = true;
}

/** @type {(response: Response, text: string, milliseconds: number, shorten: Shortener) => void} */
export function showResults(response, text, milliseconds, shorten) {
  const header = (/** @type {string} */ suffix) => response.headers.get(`X-LT-Cost${suffix}`);
  const { view, size, pager, downloads } = displayOf(response, text, shorten);
  const route = header('-Route');
  const actual = header('-Actual');
  const outcome = byId('outcome');
  outcome.className = response.ok ? '' : 'bad';
  outcome.replaceChildren(
    `${size} in ${number(Math.round(milliseconds))} ms. Route: `,
    html('b', { class: route === 'traversal' ? 'cheap' : '' }, route ?? 'unknown'),
    route ? ` (${header('-Reason')}).` : '.',
    actual ? ` Actual cost ${actual}, estimated ${header('')}.` : '');
  byId('results').replaceChildren(view);
  byId('result-tools').replaceChildren(pager ?? html('div', {}), html('div', { class: 'controls' }, ...downloads));
  byId('results').hidden = byId('result-tools').hidden = false;
}
