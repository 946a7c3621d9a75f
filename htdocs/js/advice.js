// Turns an endpoint's counters into advice, the most urgent first.
import { duration, number, percent, plural } from './dom.js';

const MOST_REMEDIES = 3;

/**
 * @typedef {import('./api.js').Endpoint} Endpoint
 * @typedef {{finding: string, remedy: string, urgent?: boolean}} Advice
 */

/** @type {(endpoint: Endpoint) => Advice[]} */
function troubles({ pack, advice, audit, shapes }) {
  const differing = shapes.filter((shape) => shape.audit === 'differed').length;
  return [
    ...(pack?.fault ? [{ finding: `The pack cannot be used: ${pack.fault}.`, remedy: `Build ${pack.file} again, and restart gracefully.` }] : []),
    ...(advice ? [{ finding: 'Rerouting has stopped.', remedy: advice }] : []),
    ...(audit.differences
      ? [{ finding: `The audit has found ${plural(audit.differences, 'difference')}, and holds back ${number(differing)} of the busiest shapes now.`, remedy: 'The error log has the query. Give it to ltcost check, which says whose fault it is.' }]
      : []),
  ].map((trouble) => ({ ...trouble, urgent: true }));
}

/** What routing would save. Only answers that agreed count. @type {(endpoint: Endpoint) => Advice[]} */
function shadowVerdict({ policy, audit, requests }) {
  if (policy !== 'shadow') return [];
  if (!audit.on) return [{ finding: 'Nothing is being compared.', remedy: 'LTCostPolicy shadow needs LTCostBackend builtin.' }];
  if (!audit.agreements) return [{ finding: 'No answer has agreed yet.', remedy: 'Leave LTCostPolicy shadow on until clients have sent cheap queries.' }];
  const times = `The answers that were compared took the endpoint ${duration(audit.endpoint_seconds)}, and traversal ${duration(audit.traversal_seconds)}.`;
  const dropped = audit.dropped ? ` There was no time to compare ${number(audit.dropped)} more.` : '';
  const next = audit.differences ? 'Find the cause of the differences before you route.' : 'None differed, so the next step is LTCostPolicy route with LTCostAudit 0.01.';
  return [{
    finding: `Routing would have kept ${percent(audit.agreements, requests)} of requests off the endpoint (${number(audit.agreements)} of ${number(requests)}).`,
    remedy: `${times}${dropped} ${next}`,
  }];
}

/** The least bound of the histogram that takes in half of the expensive queries. @type {(endpoint: Endpoint, bounds: number[]) => string | undefined} */
function thresholdRemedy({ costs, threshold }, bounds) {
  const expensive = costs.map((count, bucket) => ((bounds[bucket - 1] ?? 0) >= threshold ? count : 0));
  const total = expensive.reduce((a, b) => a + b, 0);
  let covered = 0;
  for (const [bucket, bound] of bounds.entries()) {
    covered += expensive[bucket];
    if (covered && 2 * covered >= total) return `With LTCostThreshold ${bound}, ${plural(covered, 'more request')} would have counted as cheap.`;
  }
  return undefined;
}

/** @type {(endpoint: Endpoint, bounds: number[]) => Advice[]} */
function remedies(endpoint, bounds) {
  const { policy, reasons, requests, stale } = endpoint;
  // Counters outlast a change of configuration, and troubles have been named already.
  const settled = ['differed', 'stale', ...(policy === 'annotate' && !stale ? [] : ['annotate'])];
  return reasons
    .filter(({ route, reason, remedy }) => route === 'endpoint' && remedy && !settled.includes(reason))
    .sort((a, b) => b.count - a.count)
    .slice(0, MOST_REMEDIES)
    .map(({ reason, meaning, remedy, count }) => ({
      finding: `${percent(count, requests)} of requests stayed because ${meaning}.`,
      remedy: (reason === 'expensive' && thresholdRemedy(endpoint, bounds)) || remedy || '',
    }));
}

/** @type {(endpoint: Endpoint) => Advice[]} */
const unaudited = ({ policy, audit, backend }) => (policy === 'route' && backend === 'builtin' && !audit.on
  ? [{ finding: 'Rerouted answers are not being checked.', remedy: 'LTCostAudit 0.01 compares each new shape, and then one request in a hundred, with the endpoint.' }]
  : []);

/** @type {(endpoint: Endpoint, bounds: number[]) => Advice[]} */
export const adviceFor = (endpoint, bounds) =>
  [...troubles(endpoint), ...shadowVerdict(endpoint), ...remedies(endpoint, bounds), ...unaudited(endpoint)];
