// The workbench: keeps the estimate in step with the editor, and runs queries.
import { fetchExamples, fetchExplanation, runQuery } from './api.js';
import { byId, html, messageOf, selectById } from './dom.js';
import { makeEditor } from './editor.js';
import { showEstimate, showNoEstimate } from './estimate.js';
import { shortenerFor } from './prefixes.js';
import { showNoResults, showResults } from './results.js';

const TYPING_PAUSE = 150;

/**
 * Makes a task of which only the latest run counts: starting it aborts the one before.
 * @param {(signal: AbortSignal) => Promise<void>} task
 * @param {(message: string) => void} failed
 */
function latestOnly(task, failed) {
  let running = new AbortController();
  return () => {
    running.abort();
    const { signal } = (running = new AbortController());
    task(signal).catch((error) => signal.aborted || failed(messageOf(error)));
  };
}

/**
 * Offers the examples; the first fills an empty editor. Returns what makes the list name the editor's query.
 * @param {import('./editor.js').Editor} editor
 */
async function offerExamples(editor) {
  const examples = await fetchExamples().catch(() => []);
  const chooser = selectById('example');
  const choose = () => editor.set(examples[chooser.selectedIndex]?.query ?? '');
  chooser.append(...examples.map(({ title }) => html('option', {}, title)), html('option', { hidden: '', disabled: '' }, 'Your own query'));
  chooser.addEventListener('change', choose);
  if (!editor.get()) choose();
  return () => {
    const index = examples.findIndex(({ query }) => query === editor.get());
    chooser.selectedIndex = index < 0 ? examples.length : index;
  };
}

/**
 * @param {() => {path: string, prefixes: Record<string, string>}} endpoint the one that is chosen
 * @param {(query: string) => void} edited is called at each pause in typing
 */
export function startWorkbench(endpoint, edited) {
  const estimate = latestOnly(async (signal) => {
    await new Promise((resolve) => setTimeout(resolve, TYPING_PAUSE));
    const nameExample = await examplesOffered;
    if (signal.aborted) return;
    const query = editor.get();
    const { path, prefixes } = endpoint();
    nameExample();
    edited(query);
    if (query.trim()) showEstimate(await fetchExplanation(path, query, signal), editor, shortenerFor(query, prefixes));
    else showNoEstimate('Type a query, or choose an example.');
  }, (message) => showNoEstimate(`There is no estimate: ${message}.`));
  const editor = makeEditor(/** @type {HTMLTextAreaElement} */ (byId('query')), estimate);

  const run = latestOnly(async (signal) => {
    showNoResults('Running…');
    const query = editor.get();
    const { path, prefixes } = endpoint();
    const started = performance.now();
    const response = await runQuery(path, query, signal);
    showResults(response, await response.text(), performance.now() - started, shortenerFor(query, prefixes));
  }, (message) => showNoResults(`The query failed: ${message}.`, 'bad'));
  byId('run').addEventListener('click', run);
  byId('workbench-view').addEventListener('keydown', (event) => {
    if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    run();
  });

  /** Puts a link's query in the editor. Only the user runs it. @param {string} query */
  function open(query) {
    if (query === editor.get()) return;
    editor.set(query);
    showNoResults('Nothing has been run yet.');
  }

  const examplesOffered = offerExamples(editor);
  return { estimate, open, query: editor.get, refresh: editor.refresh };
}
