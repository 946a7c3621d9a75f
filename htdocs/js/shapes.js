// The table of an endpoint's busiest shapes.
import { linkTo } from './address.js';
import { html, meter, number, plural, table } from './dom.js';
import { shortenerFor } from './prefixes.js';

/**
 * @typedef {import('./api.js').Endpoint} Endpoint
 * @typedef {import('./api.js').Shape} Shape
 */

/** @type {(shape: Shape, endpoint: Endpoint) => HTMLElement} */
function textOf({ shape, example, example_is_cut: isCut }, { name, prefixes }) {
  // A shape starts with a comment on its format and on what else sets it apart.
  const [, context = '', query = ''] = /^(?:# (.*)\n?)?([^]*)$/.exec(shape) ?? [];
  const text = shortenerFor(example, prefixes)(query).replace(/\s+/g, ' ').trim();
  const link = html('a', { href: linkTo({ view: 'workbench', endpoint: name, query: example }) }, isCut ? 'Open the start of an example' : 'Open an example');
  return html('div', {}, html('code', { class: 'shape', title: text }, text), example ? link : '', html('span', { class: 'quiet' }, ` ${context}`));
}

/** @type {(shape: Shape, endpoint: Endpoint) => HTMLElement} */
function routeOf({ route, reason }, { reasons }) {
  const { meaning, remedy } = reasons.find((row) => row.reason === reason) ?? {};
  return html('div', {},
    html('b', { class: route === 'traversal' ? 'cheap' : 'expensive' }, route), meaning ? `, because ${meaning} (${reason}).` : ` (${reason})`,
    route === 'endpoint' && remedy ? html('p', { class: 'quiet' }, remedy) : '');
}

/** @param {Shape} shape */
function auditOf({ audit, agreements }) {
  /** @type {Record<string, [string, string]>} */
  const states = {
    off: ['not audited', 'quiet'],
    new: [agreements ? `${plural(agreements, 'agreement')} so far` : 'unproved', 'quiet'],
    'trusted-if-empty': ['trusted for empty answers', ''],
    trusted: ['trusted', 'cheap'],
    differed: ['differed', 'bad'],
  };
  const [words, style] = states[audit];
  return html('span', { class: style }, words);
}

/** @param {Endpoint} endpoint */
export function shapesOf(endpoint) {
  if (!endpoint.shapes.length) return html('p', { class: 'quiet' }, 'No query has been read yet.');
  return table(['shape', 'share', 'latest route', 'audit'], endpoint.shapes.map((shape) => [
    textOf(shape, endpoint),
    html('div', { title: `${number(shape.requests)} of the queries that could be read` }, ...meter(shape.share, shape.route === 'traversal' ? 'cheap' : 'expensive')),
    routeOf(shape, endpoint),
    auditOf(shape),
  ]));
}
