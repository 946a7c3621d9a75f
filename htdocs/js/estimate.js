// Shows an explanation: the verdict, the methods side by side, the plan and the rewritten query.
import { byId, html, number, plural } from './dom.js';

/**
 * @typedef {import('./api.js').Explanation} Explanation
 * @typedef {import('./api.js').Step} Step
 * @typedef {import('./editor.js').Editor} Editor
 * @typedef {import('./prefixes.js').Shortener} Shortener
 */

/** @type {Record<string, string>} */
const BASES = {
  query: 'written in the query',
  constants: 'by the constants',
  average: 'by the predicate’s average',
  degree: 'by the degrees of these IRIs',
  sample: 'by a sample of degrees',
  'co-occurrence': 'by co-occurrence',
  calibration: 'by calibration',
};

/** The step to blame, if the query is over the threshold. @param {Pick<Explanation, 'steps' | 'cost' | 'threshold'>} plan */
function costliestStep({ steps, cost, threshold }) {
  return steps && cost !== null && cost > threshold ? steps.reduce((a, b) => (b.lookups > a.lookups ? b : a)) : undefined;
}

/** @type {(explanation: Explanation, shorten: Shortener, costliest?: Step) => HTMLElement[]} */
function verdictOf({ status, cost, route, reason, message, threshold }, shorten, costliest) {
  if (cost === null) {
    return [html('p', { class: 'figure bad' }, status), html('p', {}, message), html('p', { class: 'quiet' }, 'It goes to the endpoint as it is.')];
  }
  const figure = html('span', { class: `figure ${cost <= threshold ? 'cheap' : 'expensive'}` }, plural(cost, 'look-up'));
  const lines = [
    html('p', {}, figure, html('span', { class: 'quiet' }, ` threshold\u00A0${number(threshold)}`)),
    html('p', {}, 'Route: ', html('b', {}, route), `, because ${message} (${reason}).`),
  ];
  if (costliest) {
    lines.push(html('p', {}, 'The costliest step is ', html('code', {}, shorten(costliest.pattern ?? costliest.term)), `, with ${plural(costliest.lookups, 'look-up')}.`));
  }
  return lines;
}

/** @param {Explanation} explanation */
function methodsOf({ methods, method }) {
  const cells = Object.entries(methods ?? {}).map(([name, cost]) =>
    html('div', { class: name === method ? 'used' : '' }, html('dt', {}, name), html('dd', {}, cost === null ? 'no way in' : number(cost))));
  return cells.length ? [html('dl', { class: 'methods' }, ...cells)] : [];
}

/** @type {(step: Step, costliest: boolean, editor: Editor, shorten: Shortener) => HTMLElement} */
function stepButton(step, costliest, editor, shorten) {
  const origin = step.kind === 'merge' ? 'the branches together' : BASES[step.basis];
  const detail = step.pattern ? `${shorten(step.pattern)} · ` : '';
  const button = html('button', { type: 'button', class: costliest ? 'step costliest' : 'step', title: step.pattern ?? step.term },
    html('code', {}, html('b', {}, shorten(step.term))),
    html('span', {}, step.lookups ? plural(step.lookups, 'look-up') : step.resolved ? 'no further look-up' : 'not looked up'),
    html('span', { class: 'quiet' }, `${detail}${step.bindings ? `${plural(step.bindings, 'binding')}, ${origin}` : 'no IRIs'}`));
  button.addEventListener('click', () => editor.select(step));
  return button;
}

/** @type {(steps: Step[], editor: Editor, shorten: Shortener, costliest?: Step) => HTMLElement} */
function treeOf(steps, editor, shorten, costliest) {
  const root = html('ul', { class: 'tree' });
  /** @type {Map<number | undefined, HTMLElement>} */
  const lists = new Map();
  /** @type {Map<string, HTMLElement>} */
  const seeds = new Map();
  for (const step of steps) {
    // A seed that several patterns start from is one document, and one root.
    const shared = step.term.startsWith('<') ? seeds.get(step.term) : undefined;
    const list = shared ?? html('ul', {});
    lists.set(step.id, list);
    if (shared) continue;
    seeds.set(step.term, list);
    const parent = step.kind === 'merge' ? root : (lists.get(step.parents[0]) ?? root);
    parent.append(html('li', {}, stepButton(step, step === costliest, editor, shorten), list));
  }
  return root;
}

/** @param {Step[]} steps */
const outlineOf = (steps) => JSON.stringify(steps.map(({ term, pattern, parents }) => [term, pattern, parents]));

/**
 * The plan that would run, and beside it the written order if that is another.
 * @type {(explanation: Explanation, editor: Editor, shorten: Shortener, costliest?: Step) => HTMLElement[]}
 */
function plansOf({ plan, steps = [], cost, written, threshold }, editor, shorten, costliest) {
  /** @type {(title: string, lookups: number, tree: HTMLElement) => HTMLElement} */
  const titled = (title, lookups, tree) =>
    html('div', {}, html('h3', {}, `${title}: `, html('span', { class: lookups <= threshold ? 'cheap' : 'expensive' }, plural(lookups, 'look-up'))), tree);
  const tree = treeOf(steps, editor, shorten, costliest);
  if (plan !== 'cheapest') return [titled('Written order', cost ?? 0, tree)];
  if (written && outlineOf(written.steps) === outlineOf(steps)) return [titled('Written order, which is the cheapest', cost ?? 0, tree)];
  const own = titled('Cheapest order, which is used', cost ?? 0, tree);
  if (!written) return [own, html('p', { class: 'quiet' }, 'In written order, the query has no plan.')];
  return [own, titled('Written order', written.cost, treeOf(written.steps, editor, shorten, costliestStep({ ...written, threshold })))];
}

/** @type {(explanation: Explanation, editor: Editor, shorten: Shortener) => void} */
export function showEstimate(explanation, editor, shorten) {
  const { steps } = explanation;
  const costliest = costliestStep(explanation);
  editor.point(explanation.unreached ?? costliest);
  byId('verdict').replaceChildren(...verdictOf(explanation, shorten, costliest));
  byId('methods').replaceChildren(...methodsOf(explanation));
  byId('plan-section').hidden = !steps?.length;
  byId('plan').replaceChildren(...plansOf(explanation, editor, shorten, costliest));
  byId('rewritten-section').hidden = !steps;
  byId('rewritten').textContent = explanation.sparql_ld ?? `No SPARQL-LD query means the same: ${explanation.not_rewritten}.`;
}

/** Shows words in place of an estimate. @param {string} words */
export function showNoEstimate(words) {
  byId('verdict').replaceChildren(html('p', { class: 'quiet' }, words));
  byId('methods').replaceChildren();
  byId('plan-section').hidden = byId('rewritten-section').hidden = true;
}
