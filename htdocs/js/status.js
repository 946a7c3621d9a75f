// The status view of one endpoint.
import { histogram, scatter } from './charts.js';
import { byId, html, number, plural, table } from './dom.js';

/** @typedef {import('./api.js').Endpoint} Endpoint */

/** @type {(part: number, whole: number) => string} */
const percent = (part, whole) => (whole ? `${((100 * part) / whole).toFixed(1)}%` : '–');

/** @type {(title: string, figure: string, detail: string, style?: string) => HTMLElement} */
const tile = (title, figure, detail, style = '') =>
  html('div', { class: 'tile' }, html('h2', {}, title), html('p', { class: `figure ${style}` }, figure), html('p', { class: 'quiet' }, detail));

/** @param {Endpoint} endpoint */
function tilesOf({ requests, routes, cache, health, policy, threshold, since, advice }) {
  const documents = Object.values(cache).reduce((a, b) => a + b, 0);
  /** @type {Record<string, string>} */
  const styles = { up: 'cheap', down: 'bad' };
  return [
    ...(advice ? [tile('Rerouting', 'stale', advice, 'bad')] : []),
    tile('Kept off the endpoint', percent(routes.traversal, requests), `${number(routes.traversal)} answered by traversal`, 'cheap'),
    tile('Requests', number(requests), `since ${new Date(since * 1000).toLocaleString('en-GB')}`),
    tile('Cache hits', percent(cache.hit, documents), `of ${plural(documents, 'document')}`),
    tile('Endpoint', health, routes.refused ? `${number(routes.refused)} unanswered in outages` : `policy ${policy}, threshold ${number(threshold)}`, styles[health]),
  ];
}

/** @param {Endpoint} endpoint */
function reasonsOf({ reasons, requests }) {
  const staying = reasons.filter(({ route }) => route !== 'traversal').sort((a, b) => b.count - a.count);
  if (!staying.length) return html('p', { class: 'quiet' }, 'None has.');
  return table(['reason', 'requests', 'share'], staying.map(({ route, reason, meaning, count }) => {
    const meter = html('div', { class: 'meter' });
    meter.style.width = percent(count, requests);
    return [
      html('span', {}, html('code', {}, reason), route === 'refused' ? ' (unanswered)' : '', html('span', { class: 'quiet meaning' }, ` ${meaning}`)),
      number(count),
      html('div', {}, percent(count, requests), meter),
    ];
  }));
}

/** @type {(endpoint: Endpoint, bounds: number[]) => void} */
export function showStatus(endpoint, bounds) {
  byId('tiles').replaceChildren(...tilesOf(endpoint));
  byId('histogram').replaceChildren(histogram(bounds, endpoint.costs, endpoint.threshold));
  byId('accuracy').replaceChildren(scatter(bounds, endpoint.accuracy));
  byId('reasons').replaceChildren(reasonsOf(endpoint));
}
