// comunica.js PREFIX URL SECONDS: runs each query on standard input (JSON strings) by Comunica's link
// traversal, and prints its time and rows. IRIs under PREFIX are fetched from URL; all else is a 404
// made here, so that nothing leaves loopback.
import { readFileSync } from 'node:fs';
import { QueryEngine } from '@comunica/query-sparql-link-traversal';

const [prefix, documents, seconds] = process.argv.slice(2);
const engine = new QueryEngine();

async function confinedFetch(input, init) {
  const iri = String(input.url ?? input);
  if (!iri.startsWith(prefix)) return new Response('', { status: 404 });
  const response = await fetch(documents + iri.slice(prefix.length), { headers: init?.headers, redirect: 'error' });
  return Object.defineProperty(response, 'url', { value: iri });
}

async function measure(query) {
  await engine.invalidateHttpCache();
  const start = performance.now();
  const stream = await engine.queryBindings(query, { lenient: true, fetch: confinedFetch });
  const late = new Promise((resolve) => setTimeout(resolve, seconds * 1000, null));
  const rows = await Promise.race([stream.toArray(), late]);
  stream.destroy();
  return { seconds: (performance.now() - start) / 1000, rows: rows?.length ?? null };
}

for (const line of readFileSync(0, 'utf8').trim().split('\n')) console.log(JSON.stringify(await measure(JSON.parse(line))));
process.exit(0);
