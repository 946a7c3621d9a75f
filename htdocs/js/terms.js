// The terms of a SPARQL result in JSON: how they are ordered, shown, and written as CSV.
import { html } from './dom.js';

/**
 * @typedef {{type: string, value: string, 'xml:lang'?: string, datatype?: string}} Term
 * @typedef {(Term | undefined)[]} Row
 */

const NUMERIC_TYPE = /^http:\/\/www\.w3\.org\/2001\/XMLSchema#(decimal|float|double|\w*(integer|int|long|short|byte))$/i;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const collator = new Intl.Collator('en', { numeric: true });

/** @param {Term} term */
const isNumber = (term) => NUMERIC_TYPE.test(term.datatype ?? '') && NUMBER.test(term.value);

/** Unbound, blank nodes, IRIs, numbers, then other literals. @param {Term} [term] */
function rankOf(term) {
  if (!term) return 0;
  if (term.type === 'bnode') return 1;
  if (term.type === 'uri') return 2;
  return isNumber(term) ? 3 : 4;
}

/** @type {(a?: Term, b?: Term) => number} */
export function compareTerms(a, b) {
  if (!a || !b || rankOf(a) !== rankOf(b)) return rankOf(a) - rankOf(b);
  return (isNumber(a) && Number(a.value) - Number(b.value)) || collator.compare(a.value, b.value);
}

/** @param {Term} term */
const plainOf = (term) => (term.type === 'bnode' ? `_:${term.value}` : term.value);

/** @type {(term: Term | undefined, shorten: import('./prefixes.js').Shortener) => Node | string} */
export function termView(term, shorten) {
  if (!term) return '';
  if (term.type === 'uri') return html('span', { class: 'iri', title: term.value }, shorten(`<${term.value}>`));
  const datatype = term.datatype ? `^^${shorten(`<${term.datatype}>`)}` : '';
  const suffix = term['xml:lang'] ? `@${term['xml:lang']}` : datatype;
  if (isNumber(term)) return html('span', { title: datatype }, term.value);
  return html('span', {}, plainOf(term), html('span', { class: 'quiet' }, suffix));
}

/** A spreadsheet would run text that starts like a formula, so that gets an apostrophe. @param {string} text */
function csvField(text) {
  const inert = /^\s*[=+\-@]|^[\t\r]/.test(text) && !NUMBER.test(text) ? `'${text}` : text;
  return `"${inert.replaceAll('"', '""')}"`;
}

/** @type {(names: string[], rows: Row[]) => string} */
export const csvOf = (names, rows) =>
  [names, ...rows.map((row) => row.map((term) => (term ? plainOf(term) : '')))].map((fields) => `${fields.map(csvField).join(',')}\r\n`).join('');
