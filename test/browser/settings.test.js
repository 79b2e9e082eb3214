import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { column, dialogText, enterKey, follow, press, soon, submit } from '../support/explorer.js';
import { anEvent, clientOf, startTracks } from '../support/tracks.js';

const open = useBrowser();
const MARKUP = '<img src=x onerror=alert(1)>';
const at = ({ url }, section) => `${url}/?tab=settings&section=${section}`;
const refusal = (page) => page.getByRole('dialog').getByRole('alert').textContent();

test('a key is shown once and copied, and revoking it asks first, all by keyboard', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  const page = await open(at(tracks, 'keys'), { permissions: ['clipboard-read', 'clipboard-write'] });
  await enterKey(page, tracks.key);
  await page.getByRole('button', { name: 'New key' }).press('Enter');
  await page.getByRole('dialog').waitFor();
  await page.keyboard.type(MARKUP);
  await page.getByLabel('Expires').fill('2099-01-02T03:04');
  await page.getByLabel('Name').press('Enter');
  await page.getByRole('button', { name: 'Copy Key' }).press('Enter');
  await page.getByText('Copied.').waitFor();
  const key = await page.evaluate(() => navigator.clipboard.readText());
  expect(await clientOf(tracks.url, key).ask('{ me { role name } }')).toEqual({
    role: 'READER',
    name: MARKUP,
  });
  await page.keyboard.press('Escape');
  const row = page.getByRole('row').filter({ hasText: MARKUP });
  expect(await row.textContent()).toContain('2099-01-02 03:04:00');
  expect(await page.locator('main input, main img').count()).toBe(0);
  expect(await page.locator(':focus').textContent()).toBe('New key');

  await row.getByRole('button', { name: 'Revoke' }).press('Enter');
  await soon(() => page.locator(':focus').textContent()).toBe('Cancel');
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await soon(() => row.locator('.badge').textContent()).toBe('revoked');
  await soon(async () => (await clientOf(tracks.url, key).request('/export')).status).toBe(401);
});

test('a search becomes a hold with its range fixed, and is released only once confirmed', async () => {
  const tracks = await startTracks();
  await tracks.record([
    anEvent({ date: Date.now() }),
    anEvent(),
    anEvent({ author: 'bo', date: Date.now() }),
  ]);
  const page = await open(`${tracks.url}/?q=author:ana@example.com&range=7d`);
  await press(page, 'Save as hold');
  const shown = JSON.parse(await page.locator('dialog pre').textContent());
  await submit(page, { Reason: MARKUP }, 'Place hold');
  await soon(() => column(page, 'Reason')).toEqual([MARKUP]);
  const [{ filter }] = await tracks.ask('{ holds { filter } }');
  expect(Object.keys(shown)).toEqual(['search', 'from']);
  expect([filter.search, Date.parse(filter.from)]).toEqual([shown.search, Date.parse(shown.from)]);
  await follow(page, 'Held events');
  await soon(() => page.locator('.histogram h2').textContent()).toBe('1 event');
  await page.goBack();
  await press(page, 'Release');
  await press(page, 'Cancel');
  expect(await tracks.ask('{ holds { id } }')).toHaveLength(1);
  await press(page, 'Release');
  await press(page, 'Release hold');
  await page.getByText('No hold stands.').waitFor();
});

test("a hold's link keeps its lists, its scope and the day on which it was placed", async () => {
  const tracks = await startTracks({ mode: 'serve' });
  const date = '2025-03-04T00:00:00Z';
  await tracks.record([
    anEvent({ date, objectId: 'held', object: 'Group.Findings' }),
    anEvent({ date, object: 'GroupFile' }),
    anEvent({ date, object: 'Group', action: 'READ' }),
    anEvent({ date, object: 'Group', metadata: { organization: 'initech' } }),
    anEvent({ date: '2025-01-01T00:00:00Z', object: 'Group' }),
  ]);
  const tenant = await tracks.withKey({ role: 'admin', organization: 'acme' });
  await tenant.ask(`mutation { createHold(input: { reason: "case", filter: {
    search: "date:>-7d", action: [UPDATE, DELETE], objectTree: "Group", metadata: { group: "payments" } } }) { id } }`);
  await tracks.sql("UPDATE holds SET created_at = '2025-03-05Z'");
  const page = await open(at(tracks, 'holds'));
  await enterKey(page, tracks.key);
  await follow(page, 'Held events, among others');
  await soon(() => page.locator('td.object').allTextContents()).toEqual([expect.stringContaining('held')]);
});

test.each([2, 501])('a search becomes an alert, whose firing leads to its %i events', async (threshold) => {
  const tracks = await startTracks();
  const page = await open(`${tracks.url}/?q=action:delete&range=1h`);
  await press(page, 'Save as alert');
  expect(await dialogText(page)).toContain('The time range is left out');
  await page.getByLabel('author', { exact: true }).check();
  await submit(page, { Name: 'Deletions', Matches: String(threshold), Search: 'colour:red' }, 'Create alert');
  expect(await refusal(page)).toContain('colour');
  await submit(page, { Search: 'action:delete' }, 'Create alert');
  await soon(() => column(page, 'Fires at')).toEqual([`${threshold} events within 60 seconds, by author`]);
  const deletion = anEvent({ action: 'DELETE', date: Date.now() });
  const others = [
    { ...deletion, author: 'bo' },
    { ...deletion, action: 'READ' },
  ];
  await tracks.record([deletion, ...others, ...Array(threshold - 1).fill(deletion)]);
  await soon(() => tracks.events({ system: true, object: ['Tracks.Alert'] })).toHaveLength(1);
  await follow(page, 'Firings');
  await page.locator('.u-over').waitFor();
  await page.locator('.events tbody tr').click();
  await follow(page, 'Events that fired it');
  await soon(() => page.locator('.histogram h2').textContent()).toBe(`${threshold} events`);
  await page.goto(at(tracks, 'alerts'));
  await press(page, 'Delete');
  await press(page, 'Delete alert');
  await page.getByText('There are no alerts.').waitFor();
});

test('a retention period is set or removed only after its counts have been shown', async () => {
  const tracks = await startTracks();
  await tracks.record([anEvent(), anEvent(), anEvent({ author: 'bo' })]);
  await tracks.ask('mutation { createHold(input: { reason: "case", filter: { author: ["bo"] } }) { id } }');
  await tracks.unguarded(`UPDATE events SET received_at = now() - interval '40 days' WHERE NOT system`);
  const page = await open(at(tracks, 'retention'));
  await press(page, 'Set a period');
  await submit(page, { Organization: 'acme', Days: '30' }, 'Preview');
  await soon(() => dialogText(page)).toMatch(/2 events will be erased.*1 event as old will stay/);
  expect(await tracks.ask('{ retentionRules { days } }')).toEqual([]);
  await submit(page, { Days: '90' }, 'Preview');
  await soon(() => dialogText(page)).toContain('0 events will be erased');
  await press(page, 'Confirm period');
  await soon(() => column(page, 'Period')).toEqual(['90 days']);
  await press(page, 'Remove');
  await soon(() => dialogText(page)).toMatch(/kept for ever.*0 events will be erased/);
  await press(page, 'Remove period');
  await soon(() => column(page, 'Period')).toEqual([]);
});

test('a schema is made, edited and removed, and none of its numbers is rounded', async () => {
  const tracks = await startTracks();
  const page = await open(at(tracks, 'schemas'));
  await press(page, 'New schema');
  const refused = {
    '{': 'not JSON',
    null: 'is an object',
    '{"const": 9007199254740993}': 'would be rounded',
  };
  for (const [text, reason] of Object.entries(refused)) {
    await submit(page, { Object: 'Invoice', 'JSON Schema': text }, 'Save schema');
    await soon(() => refusal(page)).toContain(reason);
  }
  await submit(page, { 'JSON Schema': 'false' }, 'Save schema');
  await press(page, 'Edit');
  expect(await page.getByLabel('JSON Schema').inputValue()).toBe('false');
  await submit(page, { 'JSON Schema': '{"required": ["total"]}' }, 'Save schema');
  await soon(() => tracks.ask('{ objectSchemas { schema } }')).toEqual([{ schema: { required: ['total'] } }]);
  await press(page, 'Remove');
  await press(page, 'Remove schema');
  await page.getByText('No object has a schema.').waitFor();
});

test('a scoped admin works within its organization, and only views schemas', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  const tenant = await tracks.withKey({ role: 'admin', organization: 'acme' });
  await tracks.ask(`mutation { setObjectSchema(object: "Invoice", schema: { required: ["total"] })
    acme: setRetention(organization: "acme", days: 90) initech: setRetention(organization: "initech", days: 9) }`);
  const page = await open(at(tracks, 'keys'));
  await enterKey(page, tenant.key);
  await press(page, 'New key');
  await submit(page, { Name: 'billing' }, 'Create key');
  await press(page, 'Close');
  await soon(() => column(page, 'Scope')).toEqual(['acme', 'acme']);
  await press(page, 'Retention');
  await soon(() => column(page, 'Organization')).toEqual(['acme']);
  await press(page, 'Change');
  await submit(page, { Days: '30' }, 'Preview');
  expect(await refusal(page)).toContain('90');
  await press(page, 'Cancel');
  await press(page, 'Schemas');
  await page.reload();
  await soon(() => page.locator('section button').allTextContents()).toEqual(['View']);
  await press(page, 'View');
  expect(await dialogText(page)).toContain('"total"');
});

test('a reader has no Settings, and cannot save a search', async () => {
  const tracks = await startTracks({ mode: 'serve' });
  const page = await open(at(tracks, 'keys'));
  await enterKey(page, (await tracks.withKey({ role: 'reader' })).key);
  await page.getByText('Settings are for admins.').waitFor();
  expect(await page.locator('.tabs button').allTextContents()).toEqual([
    'Events',
    'Timeline',
    'Analytics',
    'Health',
  ]);
  await press(page, 'Events');
  await page.getByText('No events yet').waitFor();
  expect(await page.getByText('Save as').count()).toBe(0);
});
