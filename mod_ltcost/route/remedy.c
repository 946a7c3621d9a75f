#include "route/remedy.h"

static const char *const remedies[LT_REASON_COUNT] = {
    [LT_REASON_ANNOTATE] =
        "Set LTCostPolicy shadow to try rerouting without risk, and then LTCostPolicy route.",
    [LT_REASON_EXPENSIVE] =
        "Raise LTCostThreshold. The workbench shows which step of a query is the most expensive.",
    [LT_REASON_UNANSWERABLE] =
        "The client would have to name a term to start from. With a pack, a predicate will do.",
    [LT_REASON_UNPARSED] =
        ("If clients rely on prefixes that the endpoint predeclares, declare them with "
         "LTCostPrefix."),
    [LT_REASON_TOO_LARGE] = "If it is the length of the query, raise LTCostMaxQueryBytes.",
    [LT_REASON_DATASET] =
        ("Pack a dump that names the graphs, such as N-Quads. If the pack is one graph, set "
         "LTCostDefaultGraph to its name."),
    [LT_REASON_EXTENSION] = "The client would have to write standard SPARQL.",
    [LT_REASON_CREDENTIALS] =
        ("Name the cookies that matter in LTCostCredentialCookies. If everyone gets the same "
         "answers, set LTCostRerouteCredentials On."),
    [LT_REASON_PARAMETER] =
        "The client would have to leave out the parameter that changes the answer.",
    [LT_REASON_FORMAT] =
        "The client would have to ask for a format that traversal writes, such as JSON or XML.",
    [LT_REASON_CORS] = "Set LTCostAllowOrigin to the origins that the endpoint allows.",
    [LT_REASON_STALE] = "Build the pack or the documents from a new dump, and restart gracefully.",
    [LT_REASON_DIFFERED] =
        "The error log has the query. Give it to ltcost check, which says whose fault it is.",
    [LT_REASON_OPERATOR] = "The client would have to do without that operator.",
    [LT_REASON_DIALECT] = "The client would have to avoid what the rule describes.",
    [LT_REASON_INCOMING] =
        "If each document has all the links to its IRI, set LTCostIncomingLinks complete.",
    [LT_REASON_NOT_REWRITABLE] = "LTCostBackend builtin needs no rewriting.",
    [LT_REASON_URL_TOO_LONG] = "Raise LTCostMaxRedirectBytes, if this server can afford it.",
    [LT_REASON_BACKEND_FAILED] = "Look at the backend's log, or raise LTCostBackendTimeout.",
    [LT_REASON_BUSY] =
        "Raise LTCostMaxTraversals or LTCostMaxConnections, if this server can afford it.",
    [LT_REASON_NOT_ALLOWED] =
        ("Add the namespace with LTCostDereference. With LTCostPack and no LTCostDereference, "
         "nothing has to be fetched."),
    [LT_REASON_ADDRESS] = "If the host is yours, admit it with LTCostAllowAddress.",
    [LT_REASON_FETCH_FAILED] =
        ("Look at the server of the documents. With LTCostPack and no LTCostDereference, nothing "
         "has to be fetched."),
    [LT_REASON_BAD_DOCUMENT] = "Publish the documents again, or build the pack again.",
    [LT_REASON_UNPROVEN] = "Check the URL in LTCostDereference, and see LTCostNotFound.",
    [LT_REASON_LITERAL] = "With LTCostPack, literals can be looked up too.",
    [LT_REASON_BLANK_NODE] = "With LTCostPack, blank nodes can be followed across documents.",
    [LT_REASON_ORDER] = "If any choice of rows will do, set LTCostOpenOrder traversal.",
    [LT_REASON_LOOKUPS] = "Raise LTCostMaxLookups, if this server can afford it.",
    [LT_REASON_BYTES] =
        "Raise LTCostMaxBytes or LTCostMaxDocumentBytes, if this server can afford it.",
    [LT_REASON_TIME] = "Raise LTCostMaxTime, if this server can afford it.",
    [LT_REASON_MEMORY] = "Raise LTCostMaxMemory, if this server can afford it.",
    [LT_REASON_STEPS] = "Raise LTCostMaxSteps, if this server can afford it.",
    [LT_REASON_ROWS] = "Raise LTCostMaxRows, if this server can afford it.",
};

const char *lt_reason_remedy(lt_reason reason)
{
    return remedies[reason];
}
