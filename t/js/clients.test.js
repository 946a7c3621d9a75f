// Real clients get the same results through the module as from Virtuoso.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import test from 'node:test';
import { promisify } from 'node:util';
import { QueryEngine } from '@comunica/query-sparql';
import { root, startDemo } from './demo.js';

const python = (client) => async (url, query) =>
  (await promisify(execFile)('/usr/bin/python3', [root('t/tools/clients.py'), client, url, query])).stdout.trim().split('\n');

const engine = new QueryEngine();
async function comunica(url, query) {
  const rows = await (await engine.queryBindings(query, { sources: [{ type: 'sparql', value: url }] })).toArray();
  return rows.map((row) => [...row].map(([name, term]) => `${name.value}=${term.id}`).sort().join(' ')).sort();
}

const CLIENTS = { SPARQLWrapper: python('wrapper'), 'SPARQLWrapper by POST': python('wrapper-post'), SPARQLStore: python('rdflib'), Comunica: comunica };
const CHEAP = [
  'SELECT ?p ?o { :author1 ?p ?o }',
  'SELECT ?a ?born ?i { :party2 :hasMember ?a . ?a :birthDate ?born OPTIONAL { ?a :directorOf ?i } }',
  'SELECT ?v (COUNT(*) AS ?n) { :author7 :hasPublication ?p . ?p :inVenue ?v ; :year ?y FILTER(?y > 1995) } GROUP BY ?v',
];
const EXPENSIVE = 'SELECT ?a ?born { ?a a :Author ; :birthDate ?born }';

test('clients', async (t) => {
  const demo = await startDemo();
  t.after(demo.stop);
  const rerouted = async () => (await (await fetch(`${demo.url}/ltcost/status?json`)).json()).endpoints[0].routes.traversal;
  for (const [name, run] of Object.entries(CLIENTS)) {
    await t.test(name, async () => {
      const before = await rerouted();
      for (const body of [...CHEAP, EXPENSIVE]) {
        const query = `PREFIX : <http://example.org/> ${body}`;
        const expected = await run(demo.virtuoso, query);
        assert.ok(expected.length > 1);
        assert.deepEqual(await run(`${demo.url}/sparql`, query), expected);
      }
      assert.equal((await rerouted()) - before, CHEAP.length);
    });
  }
});
