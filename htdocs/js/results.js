// Shows the response to a query: its route, its actual cost and its rows.
import { byId, html, number, plural, table } from './dom.js';

const MOST_ROWS = 500;
const MOST_TEXT = 100000;

/** @typedef {{type: string, value: string, 'xml:lang'?: string}} Term */

/** @param {Term} [term] */
function textOf(term) {
  if (!term) return '';
  if (term.type === 'uri') return `<${term.value}>`;
  return term['xml:lang'] ? `"${term.value}"@${term['xml:lang']}` : term.value;
}

/**
 * @param {{boolean?: boolean, head: {vars: string[]}, results: {bindings: Record<string, Term>[]}}} answer
 * @returns {[HTMLElement, string]} the view, and its size in words
 */
function viewOf(answer) {
  if (answer.boolean !== undefined || answer.head.vars[0] === '__ASK_RETVAL') {
    return [html('pre', {}, String(answer.boolean ?? answer.results.bindings.length > 0)), 'The answer'];
  }
  const { vars } = answer.head;
  const rows = answer.results.bindings;
  const shown = rows.slice(0, MOST_ROWS).map((row) => vars.map((name) => textOf(Object.hasOwn(row, name) ? row[name] : undefined)));
  return [table(vars, shown), plural(rows.length, 'row') + (rows.length > MOST_ROWS ? ` (the first ${MOST_ROWS} are shown)` : '')];
}

/** @type {(words: string, style?: string) => void} */
export function showNoResults(words, style = 'quiet') {
  byId('outcome').replaceChildren(html('span', { class: style }, words));
  byId('results').hidden = true;
}

/** @type {(response: Response, text: string, milliseconds: number) => void} */
export function showResults(response, text, milliseconds) {
  const header = (/** @type {string} */ suffix) => response.headers.get(`X-LT-Cost${suffix}`);
  const isTable = response.ok && response.headers.get('Content-Type')?.includes('json');
  const [view, size] = isTable
    ? viewOf(JSON.parse(text))
    : [html('pre', {}, text.slice(0, MOST_TEXT)), response.ok ? 'A graph' : `Status ${response.status}`];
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
  byId('results').hidden = false;
}
