// Starts the page: the choice of endpoint, the two views, the URL, and polling while the status is shown.
import { readAddress, writeAddress } from './address.js';
import { fetchStatus } from './api.js';
import { byId, html, messageOf, selectById } from './dom.js';
import { showStatus } from './status.js';
import { startWorkbench } from './workbench.js';

const POLL_INTERVAL = 2000;
const chooser = selectById('endpoint');

/** @type {import('./api.js').Endpoint[]} */
let endpoints = [];

/** @param {string} words */
function showTrouble(words) {
  byId('trouble').textContent = words;
  byId('trouble').hidden = !words;
}

/** Only a listed endpoint can be chosen, so a link cannot send a query elsewhere. @param {string | null} wanted */
function choose(wanted) {
  chooser.selectedIndex = Math.max(endpoints.findIndex(({ name }) => name === wanted), 0);
}

async function poll() {
  try {
    const status = await fetchStatus();
    const chosen = chooser.value;
    endpoints = status.endpoints;
    if (endpoints.map(({ name }) => name).join() !== [...chooser.options].map(({ value }) => value).join()) {
      chooser.replaceChildren(...endpoints.map(({ name }) => html('option', { value: name }, name)));
      choose(chosen);
    }
    showTrouble(endpoints.length ? '' : 'No location has LTCostEngine On.');
    if (endpoints.length) showStatus(endpoints[chooser.selectedIndex], status.bounds);
  } catch (error) {
    showTrouble(`The status cannot be read: ${messageOf(error)}.`);
  }
}

function chosenEndpoint() {
  const endpoint = endpoints[chooser.selectedIndex];
  return { path: endpoint?.path ?? '/sparql', prefixes: endpoint?.prefixes ?? {} };
}

await poll();
const workbench = startWorkbench(chosenEndpoint, (query) => writeAddress({ view: readAddress().view, endpoint: chooser.value, query }));

/** @param {import('./address.js').Address} address */
function follow({ view, endpoint, query }) {
  byId('workbench-view').hidden = view !== 'workbench';
  byId('status-view').hidden = view !== 'status';
  for (const link of document.querySelectorAll('nav a')) {
    if (link.getAttribute('href') === `#${view}`) link.setAttribute('aria-current', 'page');
    else link.removeAttribute('aria-current');
  }
  if (endpoint !== null) choose(endpoint);
  if (query !== null) workbench.open(query);
  workbench.estimate();
  if (view === 'status') poll();
  else workbench.refresh();
}

addEventListener('hashchange', () => {
  follow(readAddress());
  scrollTo(0, 0);
});
chooser.addEventListener('change', () => {
  poll();
  workbench.estimate();
});
setInterval(() => document.hidden || byId('status-view').hidden || poll(), POLL_INTERVAL);
// What was typed while the page loaded stays.
follow({ ...readAddress(), ...(workbench.query() ? { query: null } : {}) });
