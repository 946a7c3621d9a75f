// A conforming SPARQL endpoint on loopback: Oxigraph, with one Turtle or TriG file.
// A query that names no graph sees all of them.
//
//   node oxigraph.js PORT FILE    GET /dump gives the triples as the store holds them
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import oxigraph from 'oxigraph';

const [port, file] = process.argv.slice(2);
const store = new oxigraph.Store();
const hasGraphs = file.endsWith('.trig');
store.load(readFileSync(file, 'utf8'), { format: hasGraphs ? 'application/trig' : 'text/turtle' });

async function answer(request) {
  const url = new URL(request.url, 'http://127.0.0.1');
  if (url.pathname === '/dump') {
    const format = 'application/n-triples';
    return [format, store.dump({ format, from_graph_name: oxigraph.defaultGraph() })];
  }
  const form = request.method === 'POST' ? new URLSearchParams(await text(request)) : url.searchParams;
  const wanted = (request.headers.accept ?? '*/*').split(/[,;]/)[0];
  const format = wanted.includes('*') ? 'application/sparql-results+json' : wanted;
  const query = form.get('query');
  const dataset = hasGraphs && !/\bFROM\b/.test(query) ? { use_default_graph_as_union: true } : {};
  return [format, store.query(query, { results_format: format, ...dataset })];
}

createServer((request, response) => {
  answer(request).then(
    ([type, body]) => response.writeHead(200, { 'Content-Type': type }).end(body),
    (error) => response.writeHead(400, { 'Content-Type': 'text/plain' }).end(String(error)),
  );
}).listen(Number(port), '127.0.0.1');
