// The last hour as lines, with a point for each minute: requests by route, and the latency of each.
import { duration, html, number, svg } from './dom.js';

const HEIGHT = 190;
const LEFT = 58;
const RIGHT = 20;
const TOP = 10;
const BOTTOM = HEIGHT - 22;
const LEAST_WIDTH = 260;
const LEAST_MINUTES = 10;
const MOST_TICKS = 5;
const TICK_MINUTES = [2, 5, 10, 15];
const MICROSECONDS = 1e6;

/** @type {Record<string, string>} */
const ROUTE_STYLES = { traversal: 'cheap', endpoint: 'expensive', refused: 'bad' };

/**
 * @typedef {import('./api.js').Latency} Latency
 * @typedef {import('./api.js').Endpoint} Endpoint
 * @typedef {{name: string, style: string, values: (number | null)[]}} Line
 * @typedef {{ticks: number[], place: (value: number) => number, label: (value: number) => string}} Scale
 *   `place` is 0 at the bottom and 1 at the top
 */

/** @param {Line[]} lines */
const valuesOf = (lines) => lines.flatMap(({ values }) => values.filter((value) => value !== null));

/** @type {(lines: Line[]) => Scale} */
function countScale(lines) {
  const most = Math.max(...valuesOf(lines), 4);
  const unit = 10 ** Math.floor(Math.log10(most / 4));
  const step = unit * ([1, 2, 5].find((factor) => 4 * factor * unit >= most) ?? 10);
  const ticks = Array.from({ length: Math.ceil(most / step) + 1 }, (_, index) => index * step);
  return { ticks, place: (value) => value / ticks[ticks.length - 1], label: number };
}

/** The routes may lie a thousandfold apart, so this one is logarithmic. @type {(lines: Line[]) => Scale} */
function timeScale(lines) {
  const powerOf = (/** @type {number} */ microseconds) => Math.log10(Math.max(microseconds, 1));
  const powers = valuesOf(lines).map(powerOf);
  const low = Math.floor(Math.min(...powers, 3));
  const high = Math.ceil(Math.max(...powers, 4));
  const ticks = Array.from({ length: high - low + 1 }, (_, index) => 10 ** (low + index));
  return { ticks, place: (value) => (powerOf(value) - low) / (high - low), label: (value) => duration(value / MICROSECONDS) };
}

/** The minute in which counting began; negative if that is over an hour ago. @param {Endpoint} endpoint */
const firstMinute = ({ since, latency }) => Math.floor((since - latency.start) / 60);

/** A server that has just started gets a shorter axis. @param {Endpoint} endpoint */
function minutesOf(endpoint) {
  const all = endpoint.latency.routes.endpoint.requests.map((_, minute) => minute);
  return all.filter((minute) => minute >= Math.min(firstMinute(endpoint), all.length - LEAST_MINUTES));
}

/** @type {(title: string, lines: Line[], scale: Scale, endpoint: Endpoint, room: number) => Element[]} */
function chart(title, lines, scale, endpoint, room) {
  const width = Math.max(room, LEAST_WIDTH);
  const minutes = minutesOf(endpoint);
  const tickMinutes = TICK_MINUTES.find((step) => step * MOST_TICKS >= minutes.length) ?? 1;
  const xOf = (/** @type {number} */ minute) => LEFT + ((width - LEFT - RIGHT) * (minute - minutes[0])) / (minutes.length - 1);
  const yOf = (/** @type {number} */ value) => BOTTOM - (BOTTOM - TOP) * scale.place(value);
  const dateOf = (/** @type {number} */ minute) => new Date((endpoint.latency.start + 60 * minute) * 1000);
  const clock = (/** @type {number} */ minute) => dateOf(minute).toTimeString().slice(0, 5);
  const grid = scale.ticks.flatMap((tick) => [
    svg('line', { class: 'grid', x1: LEFT, x2: width - RIGHT, y1: yOf(tick), y2: yOf(tick) }),
    svg('text', { class: 'end', x: LEFT - 6, y: yOf(tick) + 4 }, scale.label(tick)),
  ]);
  const times = minutes.filter((minute) => dateOf(minute).getMinutes() % tickMinutes === 0)
    .map((minute) => svg('text', { x: xOf(minute), y: HEIGHT - 4 }, clock(minute)));
  const drawn = lines.map(({ name, style, values }) => {
    // A minute without a value is a gap, and a lone value is only its dot.
    const path = values.map((value, minute) => (value === null ? '' : `${(values[minute - 1] ?? null) === null ? 'M' : 'L'}${xOf(minute)} ${yOf(value)}`));
    const dots = values.flatMap((value, minute) => (value
      ? svg('circle', { cx: xOf(minute), cy: yOf(value), r: 2.5 }, svg('title', {}, `${clock(minute)}, ${name}: ${scale.label(value)}`))
      : []));
    return svg('g', { class: `line ${style}` }, svg('path', { d: path.join('') }), ...dots);
  });
  return [
    svg('svg', { viewBox: `0 0 ${width} ${HEIGHT}`, role: 'img', 'aria-label': title }, ...grid, ...times, ...drawn),
    html('ul', { class: 'legend' }, ...lines.map(({ name, style }) => html('li', { class: style }, name))),
  ];
}

/** Requests that nobody answered are rare, and get a line only when there are some. @param {Latency} latency */
const routesOf = (latency) => Object.keys(ROUTE_STYLES).filter((route) => route !== 'refused' || latency.routes[route].requests.some(Boolean));

/** @type {(endpoint: Endpoint, width: number) => Element[]} */
export function requestLines(endpoint, width) {
  const { latency } = endpoint;
  // Nothing is known of the minutes before counting began.
  const first = firstMinute(endpoint);
  const lines = routesOf(latency).map((name) =>
    ({ name, style: ROUTE_STYLES[name], values: latency.routes[name].requests.map((count, minute) => (minute < first ? null : count)) }));
  return chart('Requests in each minute of the last hour, by route', lines, countScale(lines), endpoint, width);
}

/** @type {(endpoint: Endpoint, width: number) => Element[]} */
export function latencyLines(endpoint, width) {
  const { latency } = endpoint;
  const lines = routesOf(latency).flatMap((route) => [
    { name: `${route}, median`, style: ROUTE_STYLES[route], values: latency.routes[route].median },
    { name: `${route}, 95th percentile`, style: `${ROUTE_STYLES[route]} dashed`, values: latency.routes[route].p95 },
  ]);
  return chart('Time to answer in each minute of the last hour, by route', lines, timeScale(lines), endpoint, width);
}
