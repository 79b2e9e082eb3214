import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { buildSync } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { anEvent, startTracks } from '../support/tracks.js';

const open = useBrowser();
const soon = (read) => expect.poll(read, { timeout: 20_000 });

test("GraphiQL's example tabs run offline", async () => {
  const page = await open(`${(await startTracks()).url}/graphql`);
  const expected = {
    RecordAnEvent: '"position"',
    PersonActivity: '"totalCount"',
    ObjectHistory: 'ana@example.com',
    Paging: '"endCursor"',
    Statistics: '"bucket"',
  };
  for (const [name, text] of Object.entries(expected)) {
    await page.getByRole('tab', { name }).click();
    await soon(() => page.locator('.graphiql-query-editor').textContent()).toContain(name);
    // GraphiQL takes in a tab's operation a moment later, and then puts it in the URL.
    if (name !== 'RecordAnEvent') await soon(() => page.url()).toContain(name);
    await page.locator('.graphiql-execute-button').click();
    await soon(() => page.locator('.graphiql-response').textContent()).toContain(text);
  }
});

test('under serve, GraphiQL and Swagger UI load without a key and show where it goes', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  const graphiql = await open(`${tracks.url}/graphql`);
  await graphiql.getByText('PASTE_YOUR_KEY_HERE').waitFor();
  const docs = await open(`${tracks.url}/docs`);
  await docs.getByRole('button', { name: 'Authorize' }).first().click();
  await docs.locator('.auth-container input').fill(tracks.key);
  await docs.getByRole('button', { name: 'Apply credentials' }).click();
  await docs.getByRole('button', { name: 'Close' }).last().click();
  await docs.getByText('Record an event', { exact: true }).click();
  await docs.getByRole('button', { name: 'Execute' }).click();
  await soon(() => tracks.events()).toMatchObject([{ objectId: 'payments' }]);
});

/** A frontend on an origin of its own, whose backend hands out a token, and a server that allows it. */
async function startFrontend(source) {
  const site = createServer(async ({ url }, response) => {
    if (url === '/tracks-token')
      return response.end((await tracks.token({ role: 'WRITER', author: 'ana@example.com' })).key);
    const contents = source.replaceAll('http://localhost:8002', tracks.url);
    const [script] = buildSync({
      stdin: { contents, resolveDir: '.' },
      bundle: true,
      format: 'esm',
      write: false,
    }).outputFiles;
    response
      .setHeader('content-type', 'text/html')
      .end(url === '/' ? `<script type="module">${script.text}</script>` : 'Elsewhere');
  });
  await once(site.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => site.close());
  const origin = `http://127.0.0.1:${site.address().port}`;
  const tracks = await startTracks({ mode: 'serve', corsOrigins: origin });
  return { tracks, origin };
}

test("the manual's GraphQL client records an event from another origin, with a token", async () => {
  const [, example] = /```js\n(import [^\n]*graphql-request.*?)```/s.exec(
    readFileSync('docs/clients.md', 'utf8'),
  );
  const { tracks, origin } = await startFrontend(example);
  await open(origin);
  await soon(() => tracks.events()).toMatchObject([
    { author: 'ana@example.com', recordedBy: tracks.credentials.id },
  ]);
});

test.each([
  ['navigates away', (page, origin) => page.goto(`${origin}/elsewhere`)],
  ['is closed', (page) => page.close({ runBeforeUnload: true })],
])('the SDK sends what it holds when its page %s', async (_name, leave) => {
  const { tracks, origin } = await startFrontend(`
    import { Tracks } from 'tracks-audit-sdk';
    const client = new Tracks({ url: 'http://localhost:8002', token: async () => (await fetch('/tracks-token')).text() });
    const create = (objectId) => client.event.create({ ...${JSON.stringify(anEvent())}, objectId });
    await create('first');
    // The queue's next turn never comes, so only the closing page can send these.
    globalThis.setTimeout = () => {};
    create('held');
    addEventListener('pagehide', () => create('last'));
    document.title = 'ready';`);
  const page = await open(origin);
  await soon(() => page.title()).toBe('ready');
  // Playwright's interception would drop a request that outlives its page.
  await page.context().unrouteAll();
  await leave(page, origin);
  await soon(async () => (await tracks.events()).map(({ objectId }) => objectId).sort()).toEqual([
    'first',
    'held',
    'last',
  ]);
});
