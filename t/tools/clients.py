"""Runs a query with a Python SPARQL client, and prints the sorted solutions.

Usage: clients.py CLIENT URL QUERY
"""
import sys

from rdflib.plugins.stores.sparqlstore import SPARQLStore
from SPARQLWrapper import JSON, POST, POSTDIRECTLY, SPARQLWrapper


def wrapper_rows(url, query, configure=None):
    client = SPARQLWrapper(url)
    client.setQuery(query)
    client.setReturnFormat(JSON)
    if configure:
        configure(client)
    rows = client.queryAndConvert()["results"]["bindings"]
    return [sorted((name, sorted(term.items())) for name, term in row.items()) for row in rows]


def post_directly(client):
    client.setMethod(POST)
    client.setRequestMethod(POSTDIRECTLY)


def store_rows(url, query):
    result = SPARQLStore(url).query(query)
    return [[term and term.n3() for term in row] for row in result]


CLIENTS = {
    "rdflib": store_rows,
    "wrapper": wrapper_rows,
    "wrapper-post": lambda url, query: wrapper_rows(url, query, lambda c: c.setMethod(POST)),
    "wrapper-direct": lambda url, query: wrapper_rows(url, query, post_directly),
}

for line in sorted(map(repr, CLIENTS[sys.argv[1]](sys.argv[2], sys.argv[3]))):
    print(line)
