// What would let a request leave the endpoint, for each reason that an operator can do something about.

/** @type {(directive: string) => string} */
const raise = (directive) => `Raise ${directive}, if this server can afford it.`;
const USE_PACK = 'With LTCostPack and no LTCostDereference, nothing has to be fetched.';

/** @type {Record<string, string>} */
export const REMEDIES = {
  annotate: 'Set LTCostPolicy shadow to try rerouting without risk, and then LTCostPolicy route.',
  expensive: 'Raise LTCostThreshold. The workbench shows which step of a query is the dearest.',
  unanswerable: 'The client would have to name a subject or an object to start from.',
  unparsed: 'If clients rely on prefixes that the endpoint predeclares, declare them with LTCostPrefix.',
  'too-large': 'If it is the length of the query, raise LTCostMaxQueryBytes.',
  dataset: 'If that graph is the one in your dump, set LTCostDefaultGraph to it.',
  extension: 'The client would have to write standard SPARQL.',
  credentials: 'Name the cookies that matter in LTCostCredentialCookies. If everyone gets the same answers, set LTCostRerouteCredentials On.',
  parameter: 'The client would have to leave out the parameter that changes the answer.',
  format: 'The client would have to ask for a format that traversal writes, such as JSON or XML.',
  cors: 'Set LTCostAllowOrigin to the origins that the endpoint allows.',
  stale: 'Build the pack or the documents from a new dump, and restart gracefully.',
  differed: 'The error log has the query. Give it to ltcost check, which says whose fault it is.',
  dialect: 'Under LTCostAudit, a shape that keeps agreeing with the endpoint can overrule this.',
  'incoming-links': 'If each document has all the links to its IRI, set LTCostIncomingLinks complete.',
  'not-rewritable': 'LTCostBackend builtin needs no rewriting.',
  'url-too-long': raise('LTCostMaxRedirectBytes'),
  'backend-failed': 'Look at the backend’s log, or raise LTCostBackendTimeout.',
  busy: raise('LTCostMaxTraversals or LTCostMaxConnections'),
  'not-allowed': `Add the namespace with LTCostDereference. ${USE_PACK}`,
  'address-denied': 'If the host is yours, admit it with LTCostAllowAddress.',
  'fetch-failed': `Look at the server of the documents. ${USE_PACK}`,
  'bad-document': 'Publish the documents again, or build the pack again.',
  'unproven-mapping': 'Check the URL in LTCostDereference, and see LTCostNotFound.',
  'literal-lookup': 'With LTCostPack, literals can be looked up too.',
  'blank-node': 'With LTCostPack, blank nodes can be followed across documents.',
  order: 'If any choice of rows will do, set LTCostOpenOrder traversal.',
  'budget-lookups': raise('LTCostMaxLookups'),
  'budget-bytes': raise('LTCostMaxBytes or LTCostMaxDocumentBytes'),
  'budget-time': raise('LTCostMaxTime'),
  'budget-memory': raise('LTCostMaxMemory'),
  'budget-steps': raise('LTCostMaxSteps'),
  'budget-rows': raise('LTCostMaxRows'),
};
