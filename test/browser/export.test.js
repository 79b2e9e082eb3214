import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { startProxy } from '../support/proxy.js';
import { anEvent, startTracks } from '../support/tracks.js';

const open = useBrowser();
const exportButton = (page) => page.getByRole('button', { name: 'Export CSV' });

async function signedIn(url, key) {
  const page = await open(url);
  await page.getByLabel('Key or token').fill(key);
  await page.keyboard.press('Enter');
  await page.locator('tbody tr').first().waitFor();
  return page;
}

async function downloadFrom(page) {
  const [download] = await Promise.all([page.waitForEvent('download'), exportButton(page).click()]);
  return download;
}

test("the browser itself saves the caller's CSV, with a byte-order mark and no key in its URL", async () => {
  const tracks = await startTracks({ mode: 'serve' });
  await tracks.record([anEvent({ author: 'José' }), anEvent({ author: 'unseen', metadata: {} })]);
  const reader = await tracks.withKey({ role: 'reader', organization: 'acme' });
  const page = await signedIn(tracks.url, reader.key);
  await page.getByRole('switch').check();
  await page.getByText('Following').waitFor();
  const download = await downloadFrom(page);
  const text = readFileSync(await download.path(), 'utf8');
  expect(text.split('\r\n')).toEqual([
    expect.stringMatching(/^\ufeff\w+,/),
    expect.stringContaining('José'),
    '',
  ]);
  expect(download.suggestedFilename()).toBe('events.csv');
  expect(download.url()).toContain(`${tracks.url}/export?`);
  expect(download.url()).not.toContain(reader.key);
  expect(await tracks.events({ system: true, object: ['Tracks.Export'] }, 'author')).toEqual([
    { author: `key:${reader.credentials.id}` },
  ]);
  await tracks.create(anEvent({ author: 'newcomer' }));
  await page.locator('tbody').getByText('newcomer').waitFor();
});

test('a bad search and a revoked key are shown in the page, and save nothing', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  await tracks.create(anEvent());
  const page = await signedIn(tracks.url, tracks.key);
  const downloads = [];
  page.on('download', (download) => downloads.push(download));
  await page.goto(`${tracks.url}/?q=autor:ana`);
  await exportButton(page).click();
  await page
    .getByRole('alert')
    .getByText(/^Nothing was exported.*unknown field "autor"/)
    .waitFor();

  await tracks.sql('UPDATE keys SET revoked_at = now()');
  await expect.poll(async () => (await tracks.request('/checkpoint')).status, { timeout: 15_000 }).toBe(401);
  await exportButton(page).click();
  await page.getByText('wrong, revoked or expired').waitFor();
  expect(downloads).toEqual([]);
});

test('a download that breaks off is marked as failed', async () => {
  const primary = await startTracks();
  await primary.record(Array(600).fill(anEvent()));
  const proxy = await startProxy(primary.databaseUrl);
  const tracks = await startTracks({ databaseUrl: primary.databaseUrl, databaseReadUrl: proxy.url });
  const page = await open(tracks.url);
  await page.locator('.u-over').waitFor();
  // The second chunk starts at position 250. The browser may try again by itself, so it is cut every time.
  const secondChunk = new RegExp(`${String.fromCharCode(3)}250`);
  proxy.loseReplyTo(secondChunk, { always: true });
  const download = await downloadFrom(page);
  expect(await download.failure()).not.toBeNull();
  expect(proxy.lostReplies).toBeGreaterThan(0);
});
