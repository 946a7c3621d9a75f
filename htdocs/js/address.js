// What the URL keeps: the view, the endpoint and the query. They are in the fragment, which no server
// sees or limits. Whoever made a link chose them, so they are shown and estimated, and never run.

/** @typedef {{view: string, endpoint: string | null, query: string | null}} Address */

/** @returns {Address} */
export function readAddress() {
  const [view, ...rest] = location.hash.slice(1).split('?');
  const fields = new URLSearchParams(rest.join('?'));
  return { view: view === 'status' ? view : 'workbench', endpoint: fields.get('endpoint'), query: fields.get('query') };
}

/** @param {Address} address */
export function linkTo({ view, endpoint, query }) {
  return `#${view}?${new URLSearchParams({ ...(endpoint ? { endpoint } : {}), ...(query === null ? {} : { query }) })}`;
}

/** @param {Address} address */
export const writeAddress = (address) => history.replaceState(null, '', linkTo(address));
