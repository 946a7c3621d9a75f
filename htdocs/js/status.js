// The status view of one endpoint.
import { adviceFor } from './advice.js';
import { histogram, scatter } from './charts.js';
import { byId, duration, html, meter, number, percent, plural, table } from './dom.js';
import { latencyLines, requestLines } from './hour.js';
import { shapesOf } from './shapes.js';

/** @typedef {import('./api.js').Endpoint} Endpoint */

/** @type {(title: string, figure: string, detail: string, style?: string) => HTMLElement} */
const tile = (title, figure, detail, style = '') =>
  html('div', { class: 'tile' }, html('h2', {}, title), html('p', { class: `figure ${style}` }, figure), html('p', { class: 'quiet' }, detail));

/** @param {import('./api.js').Audit} audit */
function auditTiles({ on, audits, agreements, differences, not_compared: notCompared, endpoint_seconds: endpoint, traversal_seconds: traversal }) {
  if (!on && !audits) return [];
  const compared = agreements + differences;
  const counts = `${number(agreements)} agreed, ${number(notCompared)} not compared`;
  return [
    tile('Audit', `${number(differences)} differed`, counts, differences ? 'bad' : ''),
    ...(compared ? [tile('Mean audited time', duration(traversal / compared), `by traversal, and ${duration(endpoint / compared)} at the endpoint`)] : []),
  ];
}

/** @param {Endpoint} endpoint */
function tilesOf({ requests, routes, cache, health, policy, threshold, since, audit }) {
  const documents = Object.values(cache).reduce((a, b) => a + b, 0);
  /** @type {Record<string, string>} */
  const styles = { up: 'cheap', down: 'bad' };
  return [
    tile('Kept off the endpoint', percent(routes.traversal, requests), `${number(routes.traversal)} answered by traversal`, routes.traversal ? 'cheap' : ''),
    tile('Requests', number(requests), `since ${new Date(since * 1000).toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short' })}`),
    ...auditTiles(audit),
    ...(documents ? [tile('Cache hits', percent(cache.hit, documents), `of ${plural(documents, 'document')}`)] : []),
    tile('Endpoint', health, routes.refused ? `${number(routes.refused)} unanswered in outages` : `policy ${policy}, threshold ${number(threshold)}`, styles[health]),
  ];
}

/** @type {(endpoint: Endpoint, bounds: number[]) => HTMLElement} */
function adviceOf(endpoint, bounds) {
  const items = adviceFor(endpoint, bounds).map(({ finding, remedy, urgent }) => html('li', {}, html('b', { class: urgent ? 'bad' : '' }, finding), ` ${remedy}`));
  return items.length ? html('ul', {}, ...items) : html('p', { class: 'quiet' }, 'Nothing so far calls for a change.');
}

/** @param {Endpoint} endpoint */
function reasonsOf({ reasons, requests }) {
  const staying = reasons.filter(({ route }) => route !== 'traversal').sort((a, b) => b.count - a.count);
  if (!staying.length) return html('p', { class: 'quiet' }, 'None has.');
  return table(['reason', 'requests', 'share'], staying.map(({ route, reason, meaning, count }) => [
    html('span', {}, html('code', {}, reason), route === 'refused' ? ' (unanswered)' : '', html('span', { class: 'quiet meaning' }, ` ${meaning}`)),
    number(count),
    html('div', {}, ...meter(count / requests, 'expensive')),
  ]));
}

/** Leaves a part alone while the user has a link in focus or text selected there. @type {(id: string, ...children: Element[]) => void} */
function show(id, ...children) {
  const part = byId(id);
  const selection = getSelection();
  const selected = selection && !selection.isCollapsed && part.contains(selection.anchorNode);
  if (!selected && !part.contains(document.activeElement)) part.replaceChildren(...children);
}

/** @type {(endpoint: Endpoint, bounds: number[]) => void} */
export function showStatus(endpoint, bounds) {
  // Another endpoint's figures must not stay on the page, selected or not.
  const view = byId('status-view');
  if (!view.hidden && view.dataset.endpoint !== endpoint.name) getSelection()?.removeAllRanges();
  view.dataset.endpoint = endpoint.name;
  show('tiles', ...tilesOf(endpoint));
  show('advice', adviceOf(endpoint, bounds));
  show('requests', ...requestLines(endpoint, byId('requests').clientWidth));
  show('latency', ...latencyLines(endpoint, byId('latency').clientWidth));
  show('shapes', shapesOf(endpoint));
  show('histogram', histogram(bounds, endpoint.costs, endpoint.threshold));
  show('accuracy', scatter(bounds, endpoint.accuracy));
  show('reasons', reasonsOf(endpoint));
}
