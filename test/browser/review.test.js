import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { anEvent, startTracks } from '../support/tracks.js';

const open = useBrowser();
const soon = (read) => expect.poll(read, { timeout: 15_000 });
const texts = (page, selector) => page.locator(selector).allTextContents();
const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
const inAcme = (metadata, changes) =>
  anEvent({ metadata: { organization: 'acme', ...metadata }, ...changes });

test('outcomes show in words in the table and the detail, and their facet filters', async () => {
  const tracks = await startTracks();
  await tracks.record(
    [undefined, 'SUCCESS', 'FAILURE', 'DENIED', 'DENIED'].map((outcome) => anEvent({ outcome })),
  );
  const page = await open(tracks.url);
  await soon(() => texts(page, 'td.result')).toEqual(['denied', 'denied', 'failure', 'success', '']);
  await soon(() => texts(page, '.outcomes button')).toEqual([
    'denied2',
    'failure1',
    'success1',
    'not recorded1',
  ]);
  await page.getByRole('button', { name: 'not recorded' }).click();
  await soon(() => texts(page, 'td.result')).toEqual(['']);
  await page.goBack();
  await page.getByRole('button', { name: 'failure' }).click();
  await soon(() => texts(page, '.outcomes button')).toEqual(['failure1']);
  await page.locator('tbody tr[data-outcome=FAILURE]').click();
  await soon(() => texts(page, '.detail-head .outcome')).toEqual(['failure']);
  expect(await page.locator('.search-options dl').textContent()).toContain('outcome:');
});

test('the detail shows the difference, with what is redacted marked, and markup as text', async () => {
  const tracks = await startTracks();
  const markup = '<img src=x onerror=alert(1)>';
  const before = { gone: null, password: 'hunter2hunter2', plan: { seats: 5 }, same: 1 };
  const after = { [markup]: markup, password: 'swordfish99', plan: { seats: '5' }, same: 1 };
  const [{ id }] = await tracks.record([inAcme({ before, after }, { author: markup, sessionId: markup })]);
  const page = await open(`${tracks.url}/?event=${id}`);
  await soon(() => texts(page, '.difference dt')).toEqual([
    `${markup} added`,
    'gone removed',
    'password may have changed',
    'plan.seats ',
  ]);
  expect(await texts(page, '.difference del')).toEqual(['null', 'redacted', '5']);
  expect(await texts(page, '.difference ins')).toEqual([`"${markup}"`, 'redacted', '"5"']);
  expect(await page.locator('main img').count()).toBe(0);
  await press(page, 'Session');
  await soon(() => texts(page, '.timeline h2')).toEqual([`Session ${markup}`]);
  await soon(() => texts(page, '.brief li')).toEqual([
    `${markup} "${markup}" added`,
    'gone null removed',
    'password redacted → redacted may have changed',
    'and 1 more change',
  ]);
  expect(await page.locator('main img').count()).toBe(0);
});

test("one click gives an object's, an author's or a session's timeline, within the organization", async () => {
  const tracks = await startTracks();
  const at = (time, changes) => ({ date: `2025-03-${time}:00Z`, sessionId: 's-1', ...changes });
  const [origin, , , , , outside] = await tracks.record([
    inAcme({}, at('04T12:00', { outcome: 'DENIED' })),
    inAcme({}, at('04T03:00', { author: 'bo', sessionId: 's-2' })),
    inAcme({}, at('04T13:00', { objectId: 'v-2' })),
    inAcme({}, at('05T14:00', { objectId: 'v-2', sessionId: 's-3' })),
    anEvent(at('04T15:00', { metadata: { organization: 'initech' } })),
    anEvent(at('04T16:00', { metadata: {} })),
  ]);
  const page = await open(`${tracks.url}/?range=1h&event=${origin.id}`, { timezoneId: 'America/Bogota' });
  const times = () => texts(page, '.entry > button');
  await press(page, 'Object history');
  await soon(times).toEqual(['22:00:00', '07:00:00']);
  expect(await texts(page, '.day h3')).toEqual(['Monday, March 3, 2025', 'Tuesday, March 4, 2025']);
  await page.goBack();
  await press(page, 'Author activity');
  await soon(times).toEqual(['07:00:00', '08:00:00', '09:00:00']);
  await press(page, '07:00:00');
  await press(page, 'Session');
  await page.reload();
  await soon(times).toEqual(['07:00:00', '08:00:00']);
  expect(await texts(page, '.entry[aria-current=true] :is(.outcome, .origin)')).toEqual([
    'denied',
    'You came from here',
  ]);

  await page.getByRole('searchbox').fill('author:bo');
  await page.keyboard.press('Enter');
  await soon(times).toEqual(['22:00:00']);
  expect(await texts(page, '.absent')).toHaveLength(1);
  await page.goto(`${tracks.url}/?event=${outside.id}`);
  await press(page, 'Object history');
  await soon(times).toEqual(['11:00:00']);
});

test('a long timeline opens at its origin, pages both ways with no gap, and fits a phone', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  const steps = [...Array(160).keys()];
  const events = await tracks.record(steps.map((step) => inAcme({ old: -1, new: step })));
  const page = await open(`${tracks.url}/?event=${events[50].id}`, { viewport: { width: 360, height: 740 } });
  await page.getByLabel('Key or token').fill(tracks.key);
  await page.keyboard.press('Enter');
  await press(page, 'Object history');
  const { y } = await page.getByText('You came from here').boundingBox();
  expect(y > 0 && y < 740).toBe(true);
  const shown = async () => (await texts(page, '.brief ins')).map(Number);
  expect(await shown()).toEqual(steps.slice(30, 101));
  for (const first of [10, 0]) {
    await press(page, 'Show earlier');
    await soon(async () => (await shown())[0]).toBe(first);
  }
  await soon(() => page.mouse.wheel(0, 20_000).then(shown)).toEqual(steps);
  expect(await page.locator('.more').count()).toBe(0);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

test('an event whose paths fit no reply still opens, and leaves its timeline whole', async () => {
  const tracks = await startTracks();
  const key = 'k '.repeat(30_000);
  const wide = Object.fromEntries(Array.from({ length: 10_000 }, (_, index) => [`k${index}`, 1]));
  const [{ id }] = await tracks.record([inAcme({ before: { [key]: {} }, after: { [key]: wide } }), inAcme()]);
  const page = await open(`${tracks.url}/?event=${id}`);
  await press(page, 'Show more (9,950 changes left)');
  await soon(() => page.locator('.difference dt').count()).toBe(100);
  await press(page, 'Object history');
  await soon(() => page.locator('.entry').count()).toBe(2);
  expect((await texts(page, '.brief li')).at(-1)).toBe('and 9,997 more changes');
});
