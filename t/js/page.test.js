// The page, in headless Chromium. Screenshots go to build/screenshots.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import test from 'node:test';
import { chromium } from 'playwright-core';
import { adviceFor } from '../../htdocs/js/advice.js';
import { root, startDemo } from './demo.js';

const executablePath = process.env.CHROMIUM ?? execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();

test('the remedies name directives that exist', () => {
  const names = readFileSync(root('mod_ltcost/route/remedy.c'), 'utf8').match(/LTCost\w+/g);
  const directives = readFileSync(root('docs/directives.md'), 'utf8');
  assert.ok(names.length > 20);
  for (const name of names) assert.ok(directives.includes(`## ${name}\n`), name);
});

test('advice puts troubles first, and names a threshold from the estimates', () => {
  const audit = { on: true, agreements: 5, differences: 2, dropped: 0, endpoint_seconds: 2, traversal_seconds: 0.25 };
  const reasons = [{ route: 'endpoint', reason: 'annotate', remedy: 'Route.', count: 70 }, { route: 'endpoint', reason: 'expensive', meaning: 'it is expensive', remedy: 'Raise it.', count: 10 }];
  const endpoint = { policy: 'shadow', requests: 100, threshold: 10, costs: [90, 2, 7, 1], shapes: [{ audit: 'differed' }], audit, reasons };
  const [differences, saving, expensive, ...rest] = adviceFor(endpoint, [10, 100, 1000]);
  assert.deepEqual([differences.urgent, differences.finding], [true, 'The audit has found 2 differences, and holds back 1 of the busiest shapes now.']);
  assert.match(saving.remedy, /endpoint 2 s, and traversal 250 ms\. Find the cause/);
  assert.equal(expensive.remedy, 'With LTCostThreshold 1000, 9 more requests would have counted as cheap.');
  assert.deepEqual(rest, []);
});

test('the page', async (t) => {
  const demo = await startDemo();
  t.after(demo.stop);
  const browser = await chromium.launch({ executablePath, ignoreDefaultArgs: ['--headless=old', '--headless'], args: ['--headless=new', '--disable-quic'] });
  t.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('request', (request) => /^(data:|http:\/\/127\.0\.0\.1:)/.test(request.url()) || problems.push(request.url()));

  const shows = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
  const shoot = (name) => page.screenshot({ path: root(`build/screenshots/${name}.png`), fullPage: true });
  const pointed = async () => (await page.locator('.pointed').allTextContents()).join('');
  async function type(query) {
    await page.click('.CodeMirror');
    await page.keyboard.press('Control+A');
    await page.keyboard.insertText(query);
  }

  await t.test('opens on an example, with its plan, methods and rewriting', async () => {
    await page.goto(demo.url);
    await shows('#verdict', /look-ups.*Route: traversal/s);
    await shows('.tree li li li', '?publication');
    await shows('#rewritten', 'SERVICE ?author');
    assert.deepEqual(await page.locator('.methods dt').allTextContents(), ['auto', 'agnostic', 'predicates', 'joins', 'filters']);
  });

  await t.test('runs by keyboard alone', async () => {
    const stops = [];
    for (let i = 0; i < 6; i++) {
      await page.keyboard.press('Tab');
      stops.push(await page.evaluate(() => document.activeElement.id || document.activeElement.tagName));
    }
    assert.deepEqual(stops, ['A', 'A', 'endpoint', 'example', 'TEXTAREA', 'run']);
    await page.keyboard.press('Enter');
    await shows('#outcome', /5 rows.*Route: traversal \(cheap\)\. Actual cost \d+/);
    assert.equal(await page.locator('#results tbody tr').count(), 5);
    await shoot('workbench');
  });

  await t.test('points at what makes a query expensive or unanswerable', async () => {
    await page.selectOption('#example', { index: 3 });
    await shows('#verdict', /1,516 look-ups.*expensive.*costliest step/s);
    assert.equal(await pointed(), '?author :hasPublication ?publication');
    await page.click('.step.costliest');
    assert.equal(await page.evaluate(() => document.querySelector('.CodeMirror').CodeMirror.getSelection()), '?author :hasPublication ?publication');
    await page.keyboard.press('Control+Enter');
    await shows('#outcome', 'Route: endpoint (expensive)');
    await page.emulateMedia({ colorScheme: 'dark' });
    await shoot('workbench-dark');
    await page.selectOption('#example', { index: 4 });
    await shows('#verdict', 'unanswerable');
    assert.equal(await pointed(), '?someone ?link ?something');
  });

  await t.test('follows typing, and shows markup as text', async () => {
    await type('ASK { ?s');
    await shows('#verdict', 'line 1, column 9');
    const markup = '<img src=x onerror=alert(1)>';
    await type(`SELECT ?x { <http://example.org/author1> a ?c BIND("${markup}" AS ?x) }`);
    await shows('#rewritten', markup);
    await page.keyboard.press('Control+Enter');
    await shows('#results td', markup);
    await type(`SELECT ${markup}`);
    await page.keyboard.press('Control+Enter');
    await shows('#outcome', 'Status 400');
    assert.equal(await page.locator('img').count(), 0);
  });

  await t.test('has a live status view', async () => {
    await page.click('nav >> text=Status');
    await shows('.tile', /Kept off the endpoint50\.0%/);
    await shows('#histogram', 'threshold 50');
    await shows('#reasons', 'expensive');
    for (let party = 1; party <= 12; party++) {
      const query = `PREFIX : <http://example.org/> ASK { ${party % 3 ? `:author${party} :hasPublication` : `:party${party} :hasMember`} [ ?p ?o ] }`;
      await fetch(`${demo.url}/sparql?${new URLSearchParams({ query })}`);
    }
    await shows('.tile', 'Requests16');
    await shows('.tile', 'Endpointup');
    assert.ok((await page.locator('#accuracy circle').count()) >= 3);
    await shoot('status-dark');
  });

  await t.test('draws the last hour, and advises', async () => {
    const counted = async (style) => (await page.locator(`#requests .${style} title`).allTextContents()).reduce((sum, text) => sum + Number(text.split(': ')[1]), 0);
    const { routes } = (await (await fetch(`${demo.url}/ltcost/status?json`)).json()).endpoints[0];
    await shows('#latency', /traversal, median: [\d.]+ m?s/);
    assert.deepEqual([await counted('cheap'), await counted('expensive')], [routes.traversal, routes.endpoint]);
    await shows('#advice', /stayed because the estimate is over the threshold\. With LTCostThreshold \d+, \d+ more requests? would/);
    await shows('#advice', 'not being checked');
    await shows('#shapes tr', /:hasPublication.*traversal, because the estimate is within the threshold \(cheap\)\.not audited/s);
    await shows('#shapes tr', /:inVenue.*endpoint, because the estimate is over.*Raise LTCostThreshold/s);
  });

  await t.test('draws a whole hour with its gaps, and names faults', async () => {
    const status = await (await fetch(`${demo.url}/ltcost/status?json`)).json();
    const [endpoint] = status.endpoints;
    const { traversal, refused } = endpoint.latency.routes;
    endpoint.since -= 7200;
    endpoint.pack.fault = 'it is <b>damaged</b>';
    traversal.requests = traversal.requests.map((_, minute) => (minute === 30 ? 0 : 100 + minute));
    traversal.median = traversal.requests.map((count) => count * 3 || null);
    refused.requests[30] = 40;
    await page.route('**/status?json', (route) => route.fulfill({ json: status }));
    await shows('#advice li:first-child', 'The pack cannot be used: it is <b>damaged</b>.');
    const strokes = async (selector) => (await page.getAttribute(`${selector} path`, 'd')).match(/[ML]/g).join('');
    assert.equal(await strokes('#requests .cheap'), `M${'L'.repeat(59)}`);
    assert.equal(await strokes('#latency .cheap'), `M${'L'.repeat(29)}M${'L'.repeat(28)}`);
    await shows('#requests .legend', 'refused');
    await shoot('status-hour');
    await page.unroute('**/status?json');
  });

  await t.test('says what routing would save, and opens the example of a shape', async () => {
    const query = (n) => `PREFIX ex: <http://example.org/> SELECT ?d { ex:author${n} ex:birthDate ?d } # <img src=x>`;
    await page.selectOption('#endpoint', { index: 1 });
    for (const [index, sent] of [...[1, 2, 3, 4, 5, 6].map(query), 'ASK {', 'ASK {'].entries()) {
      await (await fetch(`${demo.url}/shadow?${new URLSearchParams({ query: sent })}`)).text();
      if (index === 0) await shows('.tile', '1 agreed');
    }
    await shows('#advice', /Routing would have kept 75\.0% of requests off the endpoint \(6 of 8\).*None differed.*25\.0% .*LTCostPrefix/s);
    await shows('.tile', 'Audit0 differed6 agreed');
    await shows('#shapes tr', /ex:birthDate.*100\.0%.*\(audit\)\.trusted$/s);
    await page.click('text=Open an example');
    await shows('.CodeMirror', '# <img src=x>');
    await shows('#outcome', 'Nothing has been run');
    assert.match(await page.inputValue('#endpoint'), /\/shadow$/);
    assert.equal(await page.locator('img').count(), 0);
    await page.selectOption('#endpoint', { index: 0 });
  });

  const column = (index) => page.locator(`#results td:nth-child(${index})`).allTextContents();
  const edited = () => page.evaluate(() => document.querySelector('.CodeMirror').CodeMirror.getValue());
  async function run(query, outcome) {
    await type(query);
    await page.keyboard.press('Control+Enter');
    await shows('#outcome', outcome);
  }
  async function saved(label) {
    const [download] = await Promise.all([page.waitForEvent('download'), page.click(`text=Download ${label}`)]);
    return readFileSync(await download.path(), 'utf8');
  }

  await t.test('writes IRIs with the declared and predeclared prefixes', async () => {
    await page.click('nav >> text=Workbench');
    await run(`PREFIX ex: <http://example.org/> PREFIX foaf: <urn:other:> # PREFIX no: <http://example.org/au>
      SELECT ?x { VALUES ?x { ex:author1 rdfs:label <http://xmlns.com/foaf/0.1/name> <http://example.org/a/b> "<http://example.org/c>" } }`, '5 rows');
    assert.deepEqual(await column(1), ['ex:author1', 'rdfs:label', '<http://xmlns.com/foaf/0.1/name>', '<http://example.org/a/b>', '<http://example.org/c>']);
  });

  await t.test('sorts, pages and downloads', async () => {
    const numbers = Array.from({ length: 30 }, (_, i) => ((i * 7) % 30) - 5);
    await run(`SELECT ?n ?text { VALUES (?n ?text) { ${numbers.map((n) => `(${n} "=1+\\"é\\"")`).join(' ')} } }`, '30 rows');
    const ascending = [...numbers].sort((a, b) => a - b).map(String);
    const unsorted = await column(1);
    await page.click('#results th >> text=n');
    assert.deepEqual(await column(1), ascending.slice(0, 25));
    await page.click('text=Next');
    assert.deepEqual(await column(1), ascending.slice(25));
    assert.ok(await page.isDisabled('text=Next'));
    assert.equal(await saved('CSV'), `\uFEFF"n","text"\r\n${ascending.map((n) => `"${n}","'=1+""é"""\r\n`).join('')}`);
    assert.equal(JSON.parse(await saved('JSON')).results.bindings.length, 30);
    await page.click('#results th >> text=n');
    assert.deepEqual(await column(1), [...ascending].reverse().slice(0, 25));
    await page.click('#results th >> text=n');
    assert.deepEqual(await column(1), unsorted);
    await run('DESCRIBE <http://example.org/author1>', 'A graph');
    assert.match(await saved('Turtle'), /birthDate/);
  });

  await t.test('sets the written order beside the cheapest, and keeps the query in the URL', async () => {
    await type('ASK { ?a ?p ?o . ?a rdfs:label "Author 7"@en }');
    await shows('#plan > :only-child', 'Written order, which is the cheapest: 2 look-ups');
    const query = 'PREFIX ex: <http://example.org/>\nSELECT * { ?a a ex:Author ; rdfs:label "Author 7"@en } # 100% & more?';
    await type(query);
    await shows('#plan > :first-child', /Cheapest order, which is used: \d look-ups?.*rdfs:label "Author 7"@en/s);
    await shows('#plan > :last-child', /Written order: \d{3} look-ups.*ex:Author/s);
    await page.selectOption('#endpoint', { index: 2 });
    await page.waitForURL(/%2Fweb/);
    await page.reload();
    await shows('#verdict', 'look-up');
    assert.equal(await edited(), query);
    assert.match(await page.inputValue('#endpoint'), /\/web$/);
  });

  await t.test('only estimates what a link brings, and only at a listed endpoint', async () => {
    const posted = new Set();
    page.on('request', (request) => request.method() === 'POST' && posted.add(request.url()));
    await page.goto('about:blank');
    await page.goto(`${demo.url}/ltcost/#workbench?${new URLSearchParams({ endpoint: '/elsewhere', query: 'CLEAR ALL' })}`);
    await shows('#verdict', 'update');
    assert.deepEqual([...posted], [`${demo.url}/ltcost/explain?endpoint=%2Fsparql`]);
    await page.click('nav >> text=Status');
  });

  await t.test('fits a phone', async () => {
    await page.emulateMedia({ colorScheme: 'light' });
    await page.setViewportSize({ width: 360, height: 700 });
    const width = () => page.evaluate(() => document.documentElement.scrollWidth);
    assert.equal(await width(), 360);
    await shoot('status-phone');
    await page.click('nav >> text=Workbench');
    await page.selectOption('#example', { index: 0 });
    await page.click('#run');
    await shows('#outcome', '5 rows');
    await shows('#plan', ':party2');
    assert.equal(await width(), 360);
    assert.ok(await page.$eval('#results', (results) => results.scrollWidth <= results.clientWidth), 'no column is out of sight');
    await shoot('workbench-phone');
  });

  await t.test('works without CodeMirror, and keeps what is typed while it loads', async () => {
    let release;
    const typed = new Promise((resolve) => (release = resolve));
    await page.route('**/examples.json', (route) => typed.then(() => route.continue()));
    await page.route('**/codemirror/**', (route) => route.abort());
    await page.reload();
    await page.fill('#query', 'ASK { <http://example.org/author1> ?p ?o }');
    release();
    await page.locator('#example option').first().waitFor({ state: 'attached' });
    assert.match(await page.inputValue('#query'), /^ASK/);
    await shows('#verdict', '1 look-up ');
  });

  assert.deepEqual(problems, []);
});
