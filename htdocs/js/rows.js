// The table of a SELECT's rows, sorted by any column and shown a page at a time.
import { button, html, number } from './dom.js';
import { compareTerms, termView } from './terms.js';

const PAGE_ROWS = 25;

/** @typedef {import('./terms.js').Row} Row */

/** @type {(names: string[], rows: Row[], sorted: (rows: Row[]) => void) => HTMLElement} */
function headOf(names, rows, sorted) {
  // A third click brings the answer's own order back.
  const orders = ['none', 'ascending', 'descending'];
  /** @type {HTMLElement[]} */
  const cells = names.map((name, column) => html('th', { scope: 'col', 'aria-sort': 'none' }, button(name, () => {
    const order = orders[(orders.indexOf(cells[column].getAttribute('aria-sort') ?? '') + 1) % orders.length];
    cells.forEach((cell, index) => cell.setAttribute('aria-sort', index === column ? order : 'none'));
    const sign = order === 'ascending' ? 1 : -1;
    sorted(order === 'none' ? rows : [...rows].sort((a, b) => sign * compareTerms(a[column], b[column])));
  })));
  return html('thead', {}, html('tr', {}, ...cells));
}

/**
 * @param {string[]} names
 * @param {Row[]} rows
 * @param {import('./prefixes.js').Shortener} shorten
 * @returns {{view: HTMLElement, pager: HTMLElement, ordered: () => Row[]}}
 */
export function makeRows(names, rows, shorten) {
  let ordered = rows;
  let first = 0;
  const body = html('tbody', {});
  const place = html('span', { class: 'quiet', 'aria-live': 'polite' });
  const previous = button('Previous', () => showFrom(first - PAGE_ROWS));
  const next = button('Next', () => showFrom(first + PAGE_ROWS));

  /** @param {number} start */
  function showFrom(start) {
    first = start;
    const shown = ordered.slice(first, first + PAGE_ROWS);
    body.replaceChildren(...shown.map((row) => html('tr', {}, ...row.map((term, column) => html('td', { 'data-name': names[column] }, termView(term, shorten))))));
    body.closest('.scroll')?.scrollTo({ top: 0 });
    place.textContent = `${number(first + 1)}–${number(first + shown.length)} of ${number(rows.length)}`;
    previous.toggleAttribute('disabled', first === 0);
    next.toggleAttribute('disabled', first + PAGE_ROWS >= rows.length);
  }

  const head = headOf(names, rows, (sorted) => {
    ordered = sorted;
    showFrom(0);
  });
  showFrom(0);
  const pager = html('div', { class: 'controls' }, ...(rows.length > PAGE_ROWS ? [previous, place, next] : []));
  return { view: html('table', {}, head, body), pager, ordered: () => ordered };
}
