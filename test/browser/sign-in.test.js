import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { press } from '../support/explorer.js';
import { logIn, MARKUP, openSignIn, SINGLE_SIGN_ON } from '../support/sign-in.js';
import { anEvent } from '../support/tracks.js';

const open = useBrowser();
const soon = (read) => expect.poll(read, { timeout: 20_000 });

async function start(options) {
  const started = await openSignIn(options);
  onTestFinished(started.close);
  await started.tracks.record([
    anEvent({ author: 'ours' }),
    anEvent({ author: 'theirs', metadata: { organization: 'globex' } }),
  ]);
  return started;
}

test('one sign-in serves GraphiQL, Swagger UI and the explorer on two replicas, until sign-out', async () => {
  const { tracks, replica } = await start();
  const page = await open(`${tracks.url}/graphql`);
  await page.locator('.graphiql-query-editor').getByText('RecordAnEvent').waitFor();
  // GraphiQL keeps its query in the URL. This one is longer than any that the server takes.
  const query = `query Long { me { name } events { nodes { author } } }\n${`# ${'é'.repeat(60)}\n`.repeat(50)}`;
  await page.evaluate(
    (search) => history.replaceState(null, '', search),
    `?${new URLSearchParams({ query })}`,
  );
  const view = page.url();
  await logIn(page, 'Sign in', 'rui');
  await page.getByText('rui@example.com · reader in acme').waitFor();
  expect(page.url()).toBe(view);
  await page.locator('.graphiql-query-editor').getByText('Long', { exact: true }).waitFor();
  const { y, height } = await page.locator('.graphiql-container').first().boundingBox();
  expect(y + height).toBe(page.viewportSize().height);
  await page.locator('.graphiql-execute-button').click();
  await soon(() => page.locator('.graphiql-response').textContent()).toMatch(/rui@example.com.*ours/);

  await page.goto(`${replica.url}/docs`);
  await page.getByText('rui@example.com · reader in acme').waitFor();
  await page.locator('.opblock-get [data-path="/export"]').click();
  await press(page, 'Execute');
  await soon(() => page.locator('.live-responses-table .response .response-col_status').textContent()).toBe(
    '200',
  );

  await page.goto(replica.url);
  await page.locator('tbody').getByText('ours').waitFor();
  await page.getByRole('banner').getByText('rui@example.com').waitFor();
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Export CSV')]);
  expect(
    readFileSync(await download.path(), 'utf8')
      .split('\r\n')
      .slice(1),
  ).toEqual([expect.stringContaining('ours'), '']);
  expect(await page.evaluate(() => document.cookie)).toBe('');

  await press(page, 'Sign out');
  // The provider remembers the login, and must ask for it all the same.
  await logIn(page, SINGLE_SIGN_ON, 'rui');
  await page.locator('tbody').getByText('ours').waitFor();
  await page.goto(`${tracks.url}/docs`);
  await press(page, 'Sign out');
  await page.getByText('Not signed in').waitFor();
  const records = await tracks.events({ system: true, object: ['Tracks.Session'] }, 'action');
  expect(records.map(({ action }) => action)).toEqual(['CREATE', 'DELETE', 'CREATE', 'DELETE']);
}, 120_000);

test('a page on another port cannot use the cookie, though any origin is allowed', async () => {
  const { tracks } = await start({
    secret: 'confidential',
    providerSettings: { conformIdTokenClaims: false },
  });
  const view = `${tracks.url}/?q=author%3Aours#top`;
  const page = await open(view);
  await logIn(page, SINGLE_SIGN_ON, 'ana');
  await page.locator('tbody').getByText('ours').waitFor();
  expect(page.url()).toBe(view);

  const site = createServer((_request, response) =>
    response.setHeader('content-type', 'text/html').end('<body>'),
  );
  await once(site.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => site.close().closeAllConnections());
  await page.goto(`http://127.0.0.1:${site.address().port}`);
  const answers = [];
  page.on('response', (response) => answers.push(response.status()));
  await page.evaluate(
    async ([url, body]) => {
      const attempt = (path, init) => fetch(url + path, { credentials: 'include', ...init }).catch(() => {});
      await attempt('/event', { method: 'POST', mode: 'no-cors', body });
      await attempt('/event', { method: 'POST', body, headers: { 'content-type': 'application/json' } });
      await attempt('/export');
      await attempt('/sign-out', { method: 'POST', mode: 'no-cors' });
      document.body.innerHTML = `<a href="${url}/export">Link</a>`;
    },
    [tracks.url, JSON.stringify(anEvent())],
  );
  const [linked] = await Promise.all([page.waitForResponse('**/export'), page.getByText('Link').click()]);
  expect(await linked.request().headerValue('cookie')).toContain('tracks-session=');
  expect(linked.status()).toBe(401);
  expect(answers).not.toContain(200);
  expect(await tracks.events({ system: true, object: ['Tracks.Export'] })).toEqual([]);
  expect(await tracks.events()).toHaveLength(2);
  await page.goto(view);
  await page.getByRole('banner').getByText('ana@example.com').waitFor();
});

test('someone with no role, and a provider that is down, get a clear page, and a key still works', async () => {
  const { tracks, provider } = await start();
  const page = await open(tracks.url);
  await logIn(page, SINGLE_SIGN_ON, 'guest');
  await page.getByRole('heading', { name: 'You have no access' }).waitFor();
  await page.getByText(`${MARKUP}@example.com`).waitFor();
  provider.isDown = true;
  await soon(async () => (await fetch(`${tracks.url}/sign-in`, { redirect: 'manual' })).status).toBe(503);
  await page.getByRole('link', { name: 'Use another account' }).click();
  await page.getByText('The identity provider cannot be reached').waitFor();
  await page.getByRole('link', { name: 'Go back, and use a key' }).click();
  await page.getByLabel('Key or token').fill(tracks.key);
  await press(page, 'Use this key');
  await page.locator('tbody').getByText('theirs').waitFor();
});
