import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { authorsIn, eventOf, heardBy, setOnViewer, startProduct, viewerIn } from '../support/host-site.js';

const open = useBrowser();
const soon = (read) => expect.poll(read, { timeout: 20_000 });
const frameOf = (page) => page.frames().find((frame) => frame.url().endsWith('/embed'));

async function search(viewer, text) {
  await viewer.getByLabel('Search events').fill(text);
  await viewer.getByLabel('Search events').press('Enter');
}

async function exported(page, viewer) {
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    viewer.getByLabel('Export CSV').click(),
  ]);
  return readFileSync(await download.path(), 'utf8');
}

test("a page on another origin shows one tenant's log, and cannot reach another's", async () => {
  // Another site altogether, whose frames may get no storage at all.
  const { site, theirs } = await startProduct({ hostname: '127.0.0.1' });
  const page = await open(site.url);
  const viewer = viewerIn(page);
  await soon(() => authorsIn(viewer)).toEqual(['ana']);
  expect(await heardBy(page)).toEqual([{ organization: 'acme', group: null, author: null }]);
  const historyLength = await page.evaluate(() => history.length);
  expect(await viewer.locator('a').count()).toBe(0);
  expect(await viewer.getByRole('navigation').getByRole('button').allTextContents()).toEqual([
    'Events',
    'Timeline',
  ]);

  const csv = await exported(page, viewer);
  expect([csv.includes('ana'), csv.includes('ivan')]).toEqual([true, false]);
  for (const text of ['org:initech', `id:${theirs.id}`]) {
    await search(viewer, text);
    await viewer.getByText('No event matches').waitFor();
    expect(await exported(page, viewer)).not.toContain('ivan');
    await search(viewer, 'org:acme OR org:initech');
    await soon(() => authorsIn(viewer)).toEqual(['ana']);
  }

  await viewer.locator('tbody tr').click();
  await viewer.getByText('Verified in this browser').waitFor();
  await viewer.getByRole('heading', { name: 'Changes' }).waitFor();
  await viewer.getByRole('button', { name: 'Object history' }).click();
  await viewer.getByText('You came from here').waitFor();
  expect(await page.evaluate(() => history.length)).toBe(historyLength);
});

test("it sends its token, keeps it in memory only, and uses neither the explorer's key nor a cookie", async () => {
  // On the same site as Tracks, a frame shares its storage and cookies.
  const { site, tracks } = await startProduct();
  const page = await open(tracks.url);
  await page.evaluate((key) => sessionStorage.setItem('tracks.credential', key), tracks.key);
  await page.context().addCookies([{ name: 'visitor', value: 'admin', url: tracks.url }]);
  const requests = [];
  page.on('request', (request) => request.frame() !== page.mainFrame() && requests.push(request));
  await page.goto(site.url);
  await soon(() => authorsIn(viewerIn(page))).toEqual(['ana']);
  expect(await frameOf(page).evaluate(() => [sessionStorage.length, document.cookie])).toEqual([
    1,
    'visitor=admin',
  ]);
  const queries = requests.filter((request) => request.url().endsWith('/graphql'));
  expect(queries.length).toBeGreaterThan(1);
  for (const query of queries) {
    const { authorization, cookie } = await query.allHeaders();
    expect({ authorization, cookie }).toEqual({ authorization: `Bearer ${site.tokens[0]}` });
  }

  const traces = () =>
    JSON.stringify([location.href, localStorage, sessionStorage, document.documentElement.outerHTML]);
  for (const place of [page, frameOf(page)])
    expect(await place.evaluate(traces)).not.toContain(site.tokens[0]);
  expect(frameOf(page).url()).toBe(`${tracks.url}/embed`);
});

test('the view and a live tail outlast their token, and a backend that is down for a while', async () => {
  const { site, tracks, mint } = await startProduct({ ttlSeconds: 3 });
  const page = await open(site.url);
  const viewer = viewerIn(page);
  await search(viewer, 'action:update');
  const soFar = site.tokens.length;
  await soon(() => site.tokens.length).toBeGreaterThan(soFar);
  await viewer.getByRole('switch').check();
  await viewer.getByText('Following').waitFor();
  site.token = () => Promise.reject(new Error('down'));
  await soon(() => heardBy(page)).toContainEqual({
    code: 'TOKEN_UNAVAILABLE',
    message: expect.stringContaining('token-url answered 503'),
  });
  await viewer.getByText('Connecting…').waitFor();
  await tracks.create(eventOf('acme', 'meanwhile'));
  site.token = mint;
  await viewer.getByText('Following').waitFor();
  await tracks.create(eventOf('acme', 'afterwards'));
  await soon(() => authorsIn(viewer)).toEqual(['afterwards', 'meanwhile', 'ana']);
  expect(await viewer.getByLabel('Search events').inputValue()).toBe('action:update');
});

test('a request that meets a 401 goes on with a new token', async () => {
  const { site, tracks, mint } = await startProduct();
  const issuer = await tracks.withKey({ role: 'reader' });
  site.token = (organization) => mint(organization, site.tokens.length === 0 ? issuer : tracks);
  const page = await open(site.url);
  const viewer = viewerIn(page);
  await soon(() => authorsIn(viewer)).toEqual(['ana']);
  await tracks.ask('mutation ($id: ID!) { revokeKey(id: $id) }', { id: issuer.credentials.id });
  await soon(async () => (await issuer.request('/checkpoint')).status).toBe(401);
  await viewer.locator('tbody tr').click();
  await viewer.getByText('Verified in this browser').waitFor();
  expect(site.tokens).toHaveLength(2);
  expect(await heardBy(page)).toHaveLength(1);
});

test('on a switch of customer, the first is gone before the next token comes', async () => {
  const { site, mint } = await startProduct();
  const page = await open(site.url);
  const viewer = viewerIn(page);
  await search(viewer, 'author:ana');
  await viewer.locator('tbody tr').click();
  await viewer.getByText('Verified in this browser').waitFor();
  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  site.token = (organization) => held.then(() => mint(organization));
  await setOnViewer(page, { tokenUrl: '/token/initech' });
  await soon(() => viewer.locator('body').innerText()).toMatch(/^Audit log\s+Loading…$/);
  release();
  await soon(() => authorsIn(viewer)).toEqual(['ivan']);
  expect(await viewer.locator('body').textContent()).not.toMatch(/paid|Verified/);
  expect(await viewer.getByLabel('Search events').inputValue()).toBe('');

  // A new function for the same customer, as a framework makes on each render, keeps the view.
  await search(viewer, 'author:ivan');
  await page.locator('tracks-viewer').evaluate((element) => {
    element.token = async () => ({ token: await (await fetch('/token/initech')).text() });
  });
  await soon(() => site.tokens).toHaveLength(3);
  await soon(() => authorsIn(viewer)).toEqual(['ivan']);
  expect(await viewer.getByLabel('Search events').inputValue()).toBe('author:ivan');
});

test('two viewers take properties from before they were defined, and one can be put back', async () => {
  const { site, tracks } = await startProduct();
  site.html = `<tracks-viewer id="acme"></tracks-viewer><tracks-viewer id="initech"></tracks-viewer>
    <script>
      for (const viewer of document.querySelectorAll('tracks-viewer')) {
        viewer.url = '${tracks.url}';
        viewer.token = async () => (await fetch('/token/' + viewer.id)).text();
      }
    </script>
    <script type="module" src="/sdk/viewer.js"></script>`;
  const page = await open(site.url);
  const both = () => Promise.all(['#acme', '#initech'].map((id) => authorsIn(viewerIn(page, id))));
  await soon(both).toEqual([['ana'], ['ivan']]);
  const removed = await page.locator('#acme').elementHandle();
  await removed.evaluate((viewer) => viewer.remove());
  await soon(() => page.frames()).toHaveLength(2);
  await removed.evaluate((viewer) => document.body.append(viewer));
  await soon(both).toEqual([['ana'], ['ivan']]);
  expect(site.tokens).toHaveLength(3);
});

test('it follows its theme, accent and search, and reports values that it cannot use', async () => {
  const { site } = await startProduct();
  site.html = site.html.replace('token-url', 'theme="dark" search="author:nobody" token-url');
  const page = await open(site.url);
  const viewer = viewerIn(page);
  const theme = () => viewer.locator('html').getAttribute('data-theme');
  await viewer.getByText('No event matches').waitFor();
  expect(await theme()).toBe('dark');
  expect(await page.locator('iframe').getAttribute('title')).toBe('Audit log');

  await setOnViewer(page, { theme: 'auto', search: 'author:ana', accent: '#ffd43b' });
  await soon(() => authorsIn(viewer)).toEqual(['ana']);
  expect(await theme()).toBe('light');
  const colours = await viewer.locator('.primary').evaluate((button) => {
    const { backgroundColor, color } = getComputedStyle(button);
    return [backgroundColor, color];
  });
  expect(colours).toEqual(['rgb(255, 212, 59)', 'rgb(0, 0, 0)']);
  await page.emulateMedia({ colorScheme: 'dark' });
  await soon(theme).toBe('dark');
  expect(site.tokens).toHaveLength(1);

  const bad = { accent: 'url(/x)', theme: 'sepia', url: 'javascript:alert(1)', token: 'a-token' };
  for (const [name, value] of Object.entries(bad)) {
    await setOnViewer(page, { [name]: value });
    await soon(async () => (await heardBy(page)).at(-1)).toEqual({
      code: 'BAD_OPTION',
      message: expect.stringMatching(`^${name} must`),
    });
  }
});
