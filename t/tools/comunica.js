// Federates a query over SPARQL endpoints with Comunica, and prints its rows in sorted order.
//
//   node comunica.js ask|no-ask QUERY URL...    with no-ask it does not first ask which sources match
import { QueryEngine } from '@comunica/query-sparql';

const [mode, query, ...urls] = process.argv.slice(2);
const sources = urls.map((value) => ({ type: 'sparql', value }));
const context = { sources, '@comunica/bus-query-source-identify:traverse': mode === 'no-ask' };
const rows = await (await new QueryEngine().queryBindings(query, context)).toArray();
const lineOf = (row) =>
  [...row]
    .map(([name, term]) => `${name.value}=${term.id}`)
    .sort()
    .join(' ');
console.log(rows.map(lineOf).sort().join('\n'));
