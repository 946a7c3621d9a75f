// Starts the page: the choice of endpoint, the two views, and polling while the status is shown.
import { fetchStatus } from './api.js';
import { byId, html, messageOf, selectById } from './dom.js';
import { showStatus } from './status.js';
import { startWorkbench } from './workbench.js';

const POLL_INTERVAL = 2000;
const chooser = selectById('endpoint');

/** @param {string} words */
function showTrouble(words) {
  byId('trouble').textContent = words;
  byId('trouble').hidden = !words;
}

async function poll() {
  try {
    const { endpoints, bounds } = await fetchStatus();
    const chosen = chooser.value;
    if (endpoints.map(({ name }) => name).join() !== [...chooser.options].map(({ value }) => value).join()) {
      chooser.replaceChildren(...endpoints.map(({ name, path }) => html('option', { value: name, 'data-path': path ?? '/sparql' }, name)));
      chooser.selectedIndex = Math.max(endpoints.findIndex(({ name }) => name === chosen), 0);
    }
    showTrouble(endpoints.length ? '' : 'No location has LTCostEngine On.');
    if (endpoints.length) showStatus(endpoints[chooser.selectedIndex], bounds);
  } catch (error) {
    showTrouble(`The status cannot be read: ${messageOf(error)}.`);
  }
}

await poll();
const workbench = await startWorkbench(() => chooser.selectedOptions[0]?.dataset.path ?? '/sparql');

function showView() {
  const view = location.hash === '#status' ? 'status' : 'workbench';
  byId('workbench-view').hidden = view !== 'workbench';
  byId('status-view').hidden = view !== 'status';
  for (const link of document.querySelectorAll('nav a')) {
    if (link.getAttribute('href') === `#${view}`) link.setAttribute('aria-current', 'page');
    else link.removeAttribute('aria-current');
  }
  if (view === 'status') poll();
  else workbench.refresh();
}

addEventListener('hashchange', showView);
chooser.addEventListener('change', () => {
  poll();
  workbench.estimate();
});
setInterval(() => document.hidden || byId('status-view').hidden || poll(), POLL_INTERVAL);
showView();
