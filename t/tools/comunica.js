// Federates a query over SPARQL endpoints with Comunica, and prints its rows in sorted order.
//
//   node comunica.js QUERY URL...
import { QueryEngine } from '@comunica/query-sparql';

const [query, ...urls] = process.argv.slice(2);
const sources = urls.map((value) => ({ type: 'sparql', value }));
// Comunica cannot read Virtuoso's answer to ASK. With this it does not ask which sources match.
const context = { sources, '@comunica/bus-query-source-identify:traverse': true };
const rows = await (await new QueryEngine().queryBindings(query, context)).toArray();
const lineOf = (row) =>
  [...row]
    .map(([name, term]) => `${name.value}=${term.id}`)
    .sort()
    .join(' ');
console.log(rows.map(lineOf).sort().join('\n'));
