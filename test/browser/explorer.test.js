import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { anEvent, startTracks } from '../support/tracks.js';

const open = useBrowser();
const soon = (read) => expect.poll(read, { timeout: 15_000 });
const rows = (page) => page.locator('tbody tr');
const total = (page) => page.locator('.histogram h2').textContent();
const param = (page, name) => new URL(page.url()).searchParams.get(name);

/** Two events a day, by ana and by bo, for sixty days. */
async function seeded(options) {
  const tracks = await startTracks(options);
  const event = (_, index) =>
    anEvent({
      author: index % 2 ? 'bo' : 'ana',
      action: index % 10 ? 'READ' : 'DELETE',
      objectId: `v-${index % 40}`,
      date: Date.parse('2025-01-01') + index * 43_200_000,
    });
  await tracks.record(Array.from({ length: 120 }, event));
  return tracks;
}

async function search(page, text) {
  await page.getByRole('searchbox').fill(text);
  await page.keyboard.press('Enter');
}

test('an auditor searches, zooms, opens an event and sees a live one arrive', async () => {
  const tracks = await seeded();
  const page = await open(tracks.url);
  await soon(() => total(page)).toBe('120 events');
  await search(page, 'action:delete');
  await soon(() => total(page)).toBe('12 events');
  expect(param(page, 'q')).toBe('action:delete');

  const { x, y, width } = await page.locator('.u-over').boundingBox();
  await page.mouse.move(x + width * 0.25, y + 30);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.5, y + 30, { steps: 4 });
  await page.mouse.up();
  await soon(() => total(page)).toBe('3 events');
  expect([param(page, 'from'), param(page, 'to')]).toEqual([
    expect.stringMatching(/^2025-01-1[45]T00/),
    expect.stringMatching(/^2025-01-(29|30)T00/),
  ]);
  await page.reload();
  await soon(() => rows(page).count()).toBe(3);

  await rows(page).first().click();
  const panel = page.getByRole('dialog');
  await panel.getByText('Verified in this browser').waitFor();
  expect(await panel.locator('pre').textContent()).toContain('"organization": "acme"');
  await soon(() => panel.locator('.history button[aria-current]').count()).toBe(3);
  await page.keyboard.press('Escape');

  await page.getByRole('button', { name: 'Reset zoom' }).click();
  await page.getByRole('switch').check();
  await page.getByText('Following').waitFor();
  await tracks.record([
    anEvent({ author: 'unmatched' }),
    anEvent({ author: 'newcomer', action: 'DELETE', date: '2020-01-01T00:00Z' }),
  ]);
  await soon(() => rows(page).first().textContent()).toContain('newcomer');
  await soon(() => total(page)).toBe('13 events');
  expect(await rows(page).count()).toBe(13);
});

test('more events load on scroll; a top value filters; Back, export and GraphiQL follow the view', async () => {
  const page = await open((await seeded()).url);
  await soon(() => rows(page).count()).toBe(50);
  await soon(() => page.mouse.wheel(0, 5000).then(() => rows(page).count())).toBe(120);
  await page.getByRole('region', { name: 'Top authors' }).getByRole('button', { name: 'bo' }).click();
  await soon(() => total(page)).toBe('60 events');

  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: 'Export NDJSON' }).click(),
  ]);
  expect(
    readFileSync(await download.path(), 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).author),
  ).toEqual(Array(60).fill('bo'));
  const [graphiql] = await Promise.all([
    page.context().waitForEvent('page'),
    page.getByRole('link', { name: 'Open in GraphiQL' }).click(),
  ]);
  await soon(() => graphiql.locator('.graphiql-query-editor').textContent()).toContain('author:bo');
  await page.goBack();
  await soon(() => total(page)).toBe('120 events');
});

test('it works by keyboard', async () => {
  const page = await open((await seeded()).url);
  await rows(page).first().waitFor();
  await page.keyboard.press('/');
  await page.keyboard.type('author:ana\n');
  await soon(() => total(page)).toBe('60 events');
  await rows(page).first().getByRole('button').focus();
  for (const key of ['ArrowDown', 'j', 'k', 'Enter']) await page.keyboard.press(key);
  await soon(() => page.getByRole('dialog').getByRole('heading').first().textContent()).toContain('v-36');
  await page.keyboard.press('Escape');
  await soon(() => param(page, 'event')).toBeNull();
});

test('markup in any field shows as text', async () => {
  const tracks = await startTracks();
  const markup = '"><img src=x onerror=alert(1)> (“a”)*';
  const fields = Object.fromEntries(
    ['author', 'object', 'objectId', 'sessionId', 'authorIp', 'authorRole', 'authorUserAgent'].map(
      (field) => [field, markup],
    ),
  );
  await tracks.post('/events', [
    anEvent({ ...fields, metadata: { organization: markup, group: markup, [`${markup}\0`]: markup } }),
    { action: markup },
  ]);
  const page = await open(tracks.url);
  const injected = () => page.locator('main img').count();
  await page.getByRole('region', { name: 'Top authors' }).getByRole('button').click();
  await rows(page).first().click();
  await page.locator('.history button[aria-current]').waitFor();
  expect([await page.locator('dd', { hasText: markup }).count(), await injected()]).toEqual([7, 0]);
  await page.keyboard.press('Escape');
  await page.getByRole('button', { name: 'Health' }).click();
  await soon(() => page.locator('.rejection pre').textContent()).toContain('<img src=x');
  await soon(() => page.locator('.finding-row bdi').allTextContents()).toEqual([markup, markup]);
  expect(await injected()).toBe(0);
  expect((await tracks.request('/')).headers.get('content-security-policy')).toMatch(
    /^default-src 'none'(?!.*unsafe)/,
  );
});

test('the proof fails for an event that was changed', async () => {
  const tracks = await seeded();
  const [{ id }] = await tracks.events();
  await tracks.unguarded(`UPDATE events SET author = 'eve' WHERE position = 0`);
  const page = await open(`${tracks.url}/?event=${id}`);
  await soon(() => page.locator('.proof strong').textContent()).toBe('The proof does not hold');
});

test('it shows how to send a first event, what is wrong with a search, and a server that is gone', async () => {
  const tracks = await startTracks();
  const page = await open(tracks.url);
  await soon(() => page.locator('.first-event pre').textContent()).toContain(`curl ${tracks.url}/event`);
  await search(page, 'autor:ana');
  await soon(() => page.getByRole('alert').textContent()).toContain('unknown field "autor"');
  await tracks.server.close();
  await search(page, 'ana');
  await soon(() => page.getByRole('alert').textContent()).toContain('cannot be reached');
});

test('it asks for a key, and fits a dark phone', async () => {
  const tracks = await seeded({ mode: 'serve' });
  const page = await open(tracks.url, { viewport: { width: 360, height: 740 }, colorScheme: 'dark' });
  const signIn = (key) =>
    page
      .getByLabel('Key or token')
      .fill(key)
      .then(() => page.keyboard.press('Enter'));
  await signIn('wrong');
  await page.getByText('wrong, revoked or expired').waitFor();
  await signIn((await tracks.token({ role: 'READER', author: 'bo' })).key);
  await soon(() => total(page)).toBe('60 events');
  expect(
    await page.evaluate(() => [
      document.documentElement.scrollWidth,
      getComputedStyle(document.body).colorScheme,
    ]),
  ).toEqual([360, 'dark']);
});
