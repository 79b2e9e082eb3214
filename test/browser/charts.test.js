import { expect, test } from 'vitest';
import { seriousFaults } from '../support/axe.js';
import { useBrowser } from '../support/browser.js';
import { press, soon } from '../support/explorer.js';
import { hold } from '../support/stall.js';
import { anEvent, startTracks } from '../support/tracks.js';

const open = useBrowser();
const MARKUP = '"><img src=x onerror=alert(1)> (“a”)*';
const WAITING_COUNTS = `SELECT 1 FROM pg_stat_activity
  WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE '%by_author%'`;

const region = (page, name) => page.getByRole('region', { name, exact: true });
const total = (page) => page.locator('.histogram h2').textContent();
const param = (page, name) => new URL(page.url()).searchParams.get(name);
const labels = (links) => links.evaluateAll((all) => all.map(({ ariaLabel }) => ariaLabel));
const settled = (page) =>
  soon(() => page.locator('[aria-busy=true], .placeholder[role=status]').count()).toBe(0);

/** In Bogotá, bo's first event is still in January. */
async function seeded() {
  const tracks = await startTracks();
  const events = [
    ['ana', 'Login', '2025-01-10T12:00Z', 'acme'],
    ['ana', 'Group', '2025-01-10T14:00Z', 'acme'],
    ['ana', 'Login', '2025-03-10T12:00Z', 'acme'],
    ['bo', 'Login', '2025-02-01T03:00Z', 'acme'],
    ['bo', 'Group', '2025-02-20T12:00Z', 'acme'],
    ['cy', MARKUP, '2025-03-11T12:00Z', MARKUP],
    ['di', 'Login', '2025-03-12T12:00Z', undefined],
  ];
  await tracks.record(
    events.map(([author, object, date, organization]) =>
      anEvent({ author, object, date, metadata: { organization } }),
    ),
  );
  return tracks;
}

test('rows come while counts wait, leaving cancels the counts, and no chart moves the rows or outlives its search', async () => {
  const tracks = await seeded();
  const waiting = () => tracks.sql(WAITING_COUNTS);
  // Counts read the rollups only once these have begun.
  await tracks.sql('INSERT INTO rollup_progress (id, position) VALUES (1, 0) ON CONFLICT DO NOTHING');
  const release = await hold(tracks, 'LOCK rollups');
  const page = await open(tracks.url);
  await soon(waiting).toHaveLength(4);
  await page.getByRole('switch').check();
  await page.getByText('Following').waitFor();
  await soon(() => page.locator('.events tbody tr').count()).toBe(7);
  await press(page, 'Timeline');
  await soon(waiting).toHaveLength(0);

  await press(page, 'Events');
  await soon(() => page.locator('.events tbody tr').count()).toBe(7);
  const { y } = await page.locator('.events').boundingBox();
  await release();
  await settled(page);
  expect([await total(page), (await page.locator('.events').boundingBox()).y]).toEqual(['7 events', y]);

  await hold(tracks, 'LOCK rollups');
  await page.getByRole('searchbox').fill('org:acme');
  await page.keyboard.press('Enter');
  await soon(() => page.locator('.events tbody tr').count()).toBe(5);
  expect([await total(page), await page.locator('.top-list button, .u-over').count()]).toEqual([
    'Counting…',
    0,
  ]);
});

test('a chart fails and is tried again by itself, and only the histogram needs the span', async () => {
  const page = await open('about:blank');
  await page.route('**/graphql', (route) =>
    route.request().postData().includes('query Span') ? route.abort() : route.fallback(),
  );
  await page.goto((await seeded()).url);
  await region(page, 'Events over time').getByText('cannot be reached').waitFor();
  await settled(page);
  expect([await total(page), await region(page, 'Top authors').getByRole('button').count()]).toEqual([
    '7 events',
    4,
  ]);
  await page.unroute('**/graphql');
  await press(page, 'Try again');
  await page.locator('.u-over').waitFor();
});

test("analytics count on the viewer's clock, and lead to their events and their queries", async () => {
  const tracks = await seeded();
  const page = await open('about:blank', { timezoneId: 'America/Bogota' });
  await page.clock.setFixedTime('2025-03-20T12:00Z');
  await page.goto(`${tracks.url}/?tab=analytics&steps=["object:Login"]`);
  await press(region(page, 'Active people'), 'Month');
  await soon(() => labels(page.locator('.bar'))).toEqual([
    'Jan 2025: 2 people, 3 events',
    'Feb 2025: 1 person, 1 event',
    'Mar 2025: 3 people, 3 events',
  ]);
  await settled(page);
  const cohortRows = await region(page, 'Cohorts').locator('tbody tr').all();
  expect(await Promise.all(cohortRows.map((row) => row.locator('th, td').allTextContents()))).toEqual([
    ['Jan 2025', '2', '50% 1', '50% 1', ...Array(9).fill('')],
    ['Mar 2025', '2', ...Array(11).fill('')],
  ]);
  const links = await page.locator('a.graphiql').evaluateAll((all) => all.map(({ href }) => href));
  const answers = await Promise.all(links.map((href) => tracks.ask(new URL(href).searchParams.get('query'))));
  expect(answers.map(({ length }) => length)).toEqual([3, 1, 2, 4]);

  await page.locator('.bar').first().focus();
  for (const key of ['End', 'ArrowLeft', 'Enter']) await page.keyboard.press(key);
  await soon(() => total(page)).toBe('1 event');
  expect([param(page, 'from'), param(page, 'to')]).toEqual([
    '2025-02-01T05:00:00.000Z',
    '2025-03-01T05:00:00.000Z',
  ]);
  for (const [name, count] of [
    ['Jan 2025: 2 people began', '3 events'],
    ['acme, Login: 3 events', '3 events'],
    ['No organization, Login: 1 event', '1 event'],
    [`${MARKUP}, ${MARKUP}: 1 event`, '1 event'],
  ]) {
    await page.goBack();
    await page.getByRole('link', { name, exact: true }).click();
    await soon(() => total(page)).toBe(count);
  }

  await page.goBack();
  await press(region(page, 'Adoption'), 'People');
  await page.getByRole('link', { name: 'acme, Login: 2 people' }).waitFor();
  expect(await page.locator('main img').count()).toBe(0);
  for (const [theme, width] of Object.entries({ light: 1280, dark: 360 })) {
    await page.setViewportSize({ width, height: 900 });
    await page.evaluate((name) => document.documentElement.setAttribute('data-theme', name), theme);
    await settled(page);
    expect(await seriousFaults(page)).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
  }
});

test('a funnel is built, reordered and shared, and an error names its step', async () => {
  const { url } = await seeded();
  const page = await open(`${url}/?tab=analytics&steps=[1&within=constructor&active=x&orgs=-3&cohorts=1e9`);
  const results = () => page.locator('a.reached').allTextContents();
  await page.getByText('The steps in this link are not a list').waitFor();
  for (const object of ['Group', 'Login']) {
    await page.getByLabel('Object of the new step').selectOption(object);
    await press(page, 'Add step');
  }
  await press(page, 'Move step 2 up');
  await soon(results).toEqual(['100% 3 people ', '33% 1 person 33% of step 1 · median 2 hours']);
  await page.getByLabel('Window').selectOption('30d');
  await page.reload();
  await soon(async () => (await results())[1]).toContain('67% 2 people');

  await page.getByLabel('Search of step 2').fill('autor:bo');
  await page.keyboard.press('Enter');
  await soon(() => page.getByRole('alert').textContent()).toMatch(/^Step 2: unknown field "autor"/);
  await page.getByLabel('Search of step 2').fill('object:Group OR author:di');
  await page.keyboard.press('Enter');
  await press(page, 'Remove step 1');
  await page.getByRole('searchbox').fill('org:acme');
  await page.keyboard.press('Enter');
  await soon(results).toEqual(['100% 2 people ']);
  await page.locator('a.reached').click();
  await soon(() => total(page)).toBe('2 events');
});
