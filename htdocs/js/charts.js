// The two charts of the status view. Both have the histogram's buckets as their scale.
import { number, plural, svg } from './dom.js';

const WIDTH = 480;
const HEIGHT = 280;
const LEFT = 46;
const TOP = 34;
const BOTTOM = HEIGHT - 40;

/** @param {number} bound */
const brief = (bound) => (bound >= 1000 ? `${bound / 1000}k` : String(bound));

/** @type {(bounds: number[], bucket: number) => string} */
const labelOf = (bounds, bucket) => (bucket < bounds.length ? `≤${brief(bounds[bucket])}` : 'more');

/**
 * Where a cost lies, in buckets from the left edge.
 * @type {(bounds: number[], cost: number) => number}
 */
function placeOf(bounds, cost) {
  const bucket = bounds.findIndex((bound) => cost <= bound);
  if (bucket < 0) return bounds.length + 0.5;
  const low = bounds[bucket - 1] ?? 0;
  return bucket + (cost - low) / (bounds[bucket] - low);
}

/** @type {(bounds: number[], place: number) => number} */
const xOf = (bounds, place) => LEFT + ((WIDTH - LEFT) * place) / (bounds.length + 1);

/** @type {(bounds: number[], title: string, axis: string, parts: SVGElement[]) => SVGElement} */
function chart(bounds, title, axis, parts) {
  const ticks = [...bounds, 0].map((_, bucket) => svg('text', { class: bucket % 2 ? '' : 'minor', x: xOf(bounds, bucket + 0.5), y: BOTTOM + 16 }, labelOf(bounds, bucket)));
  return svg('svg', { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: 'img', 'aria-label': title },
    svg('line', { class: 'grid', x1: LEFT, x2: WIDTH, y1: BOTTOM, y2: BOTTOM }), ...parts, ...ticks,
    svg('text', { x: (LEFT + WIDTH) / 2, y: HEIGHT - 4 }, axis));
}

/** @type {(bounds: number[], counts: number[], threshold: number) => SVGElement} */
export function histogram(bounds, counts, threshold) {
  const most = Math.max(...counts, 1);
  const bars = counts.flatMap((count, bucket) => {
    const height = ((BOTTOM - TOP) * count) / most;
    const cheap = bucket < bounds.length && bounds[bucket] <= threshold;
    return [
      svg('rect', { class: cheap ? 'cheap' : 'expensive', x: xOf(bounds, bucket) + 3, width: xOf(bounds, 1) - LEFT - 6, y: BOTTOM - height, height }),
      svg('text', { x: xOf(bounds, bucket + 0.5), y: BOTTOM - height - 4 }, count ? count.toLocaleString('en', { notation: 'compact' }) : ''),
    ];
  });
  const x = xOf(bounds, placeOf(bounds, threshold));
  const summary = counts.map((count, bucket) => `${labelOf(bounds, bucket)}: ${count}`).join(', ');
  return chart(bounds, `Queries by estimated cost. ${summary}`, 'estimated look-ups', [
    ...bars,
    svg('line', { class: 'threshold', x1: x, x2: x, y1: 16, y2: BOTTOM }),
    svg('text', { x: Math.min(x, WIDTH - 70), y: 11 }, `threshold ${number(threshold)}`),
  ]);
}

/** `grid` is by estimate, then by actual cost. @type {(bounds: number[], grid: number[][]) => SVGElement} */
export function scatter(bounds, grid) {
  const yOf = (/** @type {number} */ place) => BOTTOM - ((BOTTOM - 18) * place) / grid.length;
  const most = Math.max(...grid.flat(), 1);
  const total = grid.flat().reduce((a, b) => a + b, 0);
  const exact = grid.reduce((sum, row, bucket) => sum + row[bucket], 0);
  const labels = grid.map((_, bucket) => svg('text', { class: 'end', x: LEFT - 4, y: yOf(bucket + 0.5) + 4 }, labelOf(bounds, bucket)));
  const dots = grid.flatMap((row, estimate) => row.flatMap((count, actual) => (count
    ? svg('circle', { class: 'dot', cx: xOf(bounds, actual + 0.5), cy: yOf(estimate + 0.5), r: 3 + 8 * Math.sqrt(count / most) },
      svg('title', {}, `${plural(count, 'traversal')}: estimated ${labelOf(bounds, estimate)}, actual ${labelOf(bounds, actual)}`))
    : [])));
  return chart(bounds, `${exact} of ${plural(total, 'traversal')} fell in the bucket of their estimate`, 'actual look-ups', [
    svg('line', { class: 'threshold', x1: LEFT, y1: BOTTOM, x2: WIDTH, y2: yOf(grid.length) }),
    svg('text', { x: 26, y: 11 }, 'estimate'), ...labels, ...dots,
  ]);
}
