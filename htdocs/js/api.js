// The module's handlers, which conf/page.conf puts beside the page, and the shapes of their JSON.

/**
 * @typedef {{start: number, end: number}} Span
 * @typedef {Span & {id: number, parents: number[], kind: string, term: string, pattern: string | null,
 *   direction: string | null, resolved: boolean, bindings: number, lookups: number, basis: string}} Step
 * @typedef {{status: string, cost: number | null, method: string | null, route: string, reason: string,
 *   message: string, threshold: number, steps?: Step[], methods?: Record<string, number | null>,
 *   sparql_ld?: string | null, not_rewritten?: string | null, unreached?: Span, plan?: string,
 *   written?: {cost: number, steps: Step[]}}} Explanation
 * @typedef {{route: string, reason: string, meaning: string, remedy: string | null, count: number}} Reason
 * @typedef {{shape: string, requests: number, share: number, route: string, reason: string, audit: string,
 *   agreements: number, example: string, example_is_cut: boolean}} Shape
 * @typedef {{on: boolean, fraction: number | null, audits: number, agreements: number, differences: number,
 *   not_compared: number, dropped: number, endpoint_seconds: number, traversal_seconds: number}} Audit
 * @typedef {{requests: number[], median: (number | null)[], p95: (number | null)[]}} Minutes
 * @typedef {{start: number, routes: Record<string, Minutes>}} Latency
 * @typedef {{name: string, path: string | null, policy: string, threshold: number, health: string,
 *   since: number, requests: number, routes: Record<string, number>, reasons: Reason[], costs: number[],
 *   accuracy: number[][], cache: Record<string, number>, stale: boolean, advice: string | null,
 *   prefixes: Record<string, string>, shapes: Shape[], audit: Audit, latency: Latency, backend: string,
 *   pack: {file: string, fault?: string | null} | null}} Endpoint
 * @typedef {{bounds: number[], endpoints: Endpoint[]}} Status
 */

/**
 * @param {string} url
 * @param {RequestInit} [options]
 */
async function fetchJson(url, options) {
  const response = await fetch(url, options);
  if (!response.ok) throw new Error(`${new URL(response.url).pathname} answers ${response.status} ${response.statusText}`);
  return response.json();
}

/** @type {() => Promise<Status>} */
export const fetchStatus = () => fetchJson('status?json');

/** @type {() => Promise<{title: string, query: string}[]>} */
export const fetchExamples = () => fetchJson('examples.json');

/** @type {(path: string, query: string, signal: AbortSignal) => Promise<Explanation>} */
export const fetchExplanation = (path, query, signal) =>
  fetchJson(`explain?${new URLSearchParams({ endpoint: path })}`, { method: 'POST', body: new URLSearchParams({ query }), signal });

/**
 * Runs a query as a client would. Cookies would keep it at the endpoint, so they go only if needed.
 * @param {string} path
 * @param {string} query
 * @param {AbortSignal} signal
 */
export async function runQuery(path, query, signal) {
  const body = query.replace(/<[^>\s]*>|#.*/g, ' ');
  const form = /(?<![\w:?$])(SELECT|ASK|CONSTRUCT|DESCRIBE)(?![\w:-])/i.exec(body)?.[1] ?? '';
  const headers = { Accept: /^[CD]/i.test(form) ? 'text/turtle' : 'application/sparql-results+json' };
  /** @param {RequestCredentials} credentials */
  const send = (credentials) => fetch(path, { method: 'POST', headers, body: new URLSearchParams({ query }), credentials, signal });
  const response = await send('omit');
  return response.status === 401 ? send('same-origin') : response;
}
