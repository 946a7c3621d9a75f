// Writes IRIs with the prefixes that a query declares, and those that its endpoint predeclares.

/** @typedef {(text: string) => string} Shortener shortens each <IRI> in SPARQL text */

const STRING = /"""(?:[^\\]|\\.)*?"""|'''(?:[^\\]|\\.)*?'''|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/.source;
const IRI = /<([^<>"\s]*)>/.source;
// Strings, IRIs and comments are matched too, so that nothing inside them is taken for more.
const DECLARATIONS = new RegExp(`\\bPREFIX\\s+([^\\s:<#]*):\\s*${IRI}|${STRING}|${IRI}|#[^\\n]*`, 'gis');
const IRIS = new RegExp(`${STRING}|${IRI}`, 'gs');

/** @type {(query: string, predeclared: Record<string, string>) => Shortener} */
export function shortenerFor(query, predeclared) {
  /** @type {Map<string, string>} */
  const declared = new Map();
  for (const [, name, namespace] of query.matchAll(DECLARATIONS)) if (namespace) declared.set(name, namespace);
  // The longest namespace wins, and among equals the query's own.
  const prefixes = [...declared, ...Object.entries(predeclared).sort().filter(([name]) => !declared.has(name))]
    .sort((a, b) => b[1].length - a[1].length);
  return (text) => text.replace(IRIS, (whole, iri) => {
    const found = iri && prefixes.find(([, namespace]) => iri.startsWith(namespace) && !/[/#?]/.test(iri.slice(namespace.length)));
    return found ? `${found[0]}:${iri.slice(found[1].length)}` : whole;
  });
}
