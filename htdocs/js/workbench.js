// The workbench: keeps the estimate in step with the editor, and runs queries.
import { fetchExamples, fetchExplanation, runQuery } from './api.js';
import { byId, html, messageOf, selectById } from './dom.js';
import { makeEditor } from './editor.js';
import { showEstimate, showNoEstimate } from './estimate.js';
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

/** @param {() => string} endpointPath */
export async function startWorkbench(endpointPath) {
  const estimate = latestOnly(async (signal) => {
    await new Promise((resolve) => setTimeout(resolve, TYPING_PAUSE));
    if (editor.get().trim()) showEstimate(await fetchExplanation(endpointPath(), editor.get(), signal), editor);
    else showNoEstimate('Type a query, or choose an example.');
  }, (message) => showNoEstimate(`There is no estimate: ${message}.`));
  const editor = makeEditor(/** @type {HTMLTextAreaElement} */ (byId('query')), estimate);

  const run = latestOnly(async (signal) => {
    showNoResults('Running…');
    const started = performance.now();
    const response = await runQuery(endpointPath(), editor.get(), signal);
    showResults(response, await response.text(), performance.now() - started);
  }, (message) => showNoResults(`The query failed: ${message}.`, 'bad'));
  byId('run').addEventListener('click', run);
  byId('workbench-view').addEventListener('keydown', (event) => {
    if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    run();
  });

  const examples = await fetchExamples().catch(() => []);
  const chooser = selectById('example');
  const choose = () => editor.set(examples[chooser.selectedIndex]?.query ?? '');
  chooser.append(...examples.map(({ title }) => html('option', {}, title)));
  chooser.addEventListener('change', choose);
  // What was typed while the page loaded stays.
  if (editor.get()) estimate();
  else choose();
  return { estimate, refresh: editor.refresh };
}
