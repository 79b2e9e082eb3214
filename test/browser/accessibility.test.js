import { expect, onTestFinished, test } from 'vitest';
import { seriousFaults } from '../support/axe.js';
import { useBrowser } from '../support/browser.js';
import { enterKey, follow, press, soon, submit } from '../support/explorer.js';
import { startProduct, viewerIn } from '../support/host-site.js';
import { startWebhook } from '../support/receivers.js';
import { logIn, openSignIn, SINGLE_SIGN_ON } from '../support/sign-in.js';
import { createAlert, streamTo } from '../support/streams.js';
import { anEvent, startTracks } from '../support/tracks.js';

const open = useBrowser();
const DESKTOP = { width: 1280, height: 900 };
const PHONE = { width: 360, height: 740 };
const DIALOGS = {
  Keys: ['New key', 'Revoke'],
  Streams: ['New stream', 'Mend', 'Replay', 'Skip it', 'Delete'],
  Alerts: ['New alert', 'Delete'],
  Holds: ['New hold', 'Release'],
  Retention: ['Set a period', 'Remove'],
  Schemas: ['New schema', 'View', 'Remove'],
};

/** Something of everything that the explorer can show. */
async function furnished() {
  const tracks = await startTracks({ mode: 'serve', streamNetworks: 'loopback' });
  await streamTo(tracks, await startWebhook(() => 422));
  await streamTo(tracks, await startWebhook(), { name: 'Deletions', filter: { search: 'action:delete' } });
  await createAlert(tracks, { name: 'Denied', filter: { outcome: ['DENIED'] }, groupBy: ['AUTHOR'] });
  await tracks.ask(`mutation { setRetention(organization: "acme", days: 90)
    setObjectSchema(object: "Vulnerability", schema: { required: ["severity"] })
    createHold(input: { reason: "Case 2025-114", filter: { author: ["ana@example.com"] } }) { id } }`);
  const metadata = {
    organization: 'acme',
    before: { tier: 1 },
    after: { tier: 2, password: 'hunter2hunter2' },
  };
  const outcomes = { CREATE: 'SUCCESS', READ: undefined, UPDATE: 'FAILURE', DELETE: 'DENIED' };
  await tracks.record(
    Object.entries(outcomes).map(([action, outcome]) =>
      anEvent({ action, outcome, metadata, date: Date.now() }),
    ),
  );
  await tracks.post('/event', anEvent({ mechanism: 'FAX', metadata }));
  await soon(() => tracks.ask('{ streams { stopped } }')).toContainEqual({ stopped: true });
  return tracks;
}

/** Checks the view as it stands, in the light theme on a desktop, and in the dark one on a phone. */
async function check(page, view, window = page) {
  await soon(() => page.locator('[aria-busy=true], .placeholder[role=status]').count()).toBe(0);
  for (const [theme, size] of Object.entries({ dark: PHONE, light: DESKTOP })) {
    await window.setViewportSize(size);
    await page.evaluate((name) => document.documentElement.setAttribute('data-theme', name), theme);
    expect.soft(await seriousFaults(page), `${view}, ${theme}`).toEqual([]);
    const overflows = ({ scrollWidth, clientWidth }) => scrollWidth > clientWidth;
    expect.soft(await page.locator('html, dialog[open]').last().evaluate(overflows), view).toBe(false);
  }
}

test('signing in, events, an open event, a timeline and health have no serious fault', async () => {
  const tracks = await furnished();
  const page = await open(tracks.url);
  await enterKey(page, 'wrong');
  await page.getByRole('alert').waitFor();
  await check(page, 'sign-in');
  await enterKey(page, tracks.key);
  await page.locator('.u-over').waitFor();
  await check(page, 'events');
  await page.locator('.events tbody tr').first().click();
  await page.getByText('Verified in this browser').waitFor();
  await check(page, 'detail');
  await press(page, 'Object history');
  await page.getByText('You came from here').waitFor();
  await check(page, 'timeline');
  await press(page, 'Health');
  await page.locator('.rejection summary').click();
  await check(page, 'health');
  await press(page, 'Correct and send again');
  await press(page, 'Send event');
  await page.getByRole('alert').waitFor();
  await check(page, 'correction');
  await page.goto(`${tracks.url}/?tab=settings&section=alerts`);
  await follow(page, 'Firings');
  await page.locator('.u-over').waitFor();
  await page.locator('.events tbody tr').click();
  await page.getByText('Verified in this browser').waitFor();
  await check(page, 'firing');
});

test('no section of the settings, and no dialog in one, has a serious fault', async () => {
  const tracks = await furnished();
  const page = await open(`${tracks.url}/?tab=settings`);
  await enterKey(page, tracks.key);
  await press(page, 'New key');
  await submit(page, { Name: 'billing' }, 'Create key');
  await page.getByText('For clients that sign').click();
  await check(page, 'secret');
  await press(page, 'Close');
  for (const [section, dialogs] of Object.entries(DIALOGS)) {
    await press(page, section);
    await page.getByRole('region', { name: section }).getByRole('table').waitFor();
    await check(page, section);
    for (const name of dialogs) {
      await page.getByRole('button', { name, exact: true }).first().click();
      await page.getByRole('dialog').waitFor();
      await check(page, `${section} ${name}`);
      await page.keyboard.press('Escape');
    }
  }
}, 120_000);

test('single sign-on, its refusals and the account of someone signed in have no serious fault', async () => {
  const { tracks, close } = await openSignIn();
  onTestFinished(close);
  const page = await open(`${tracks.url}/sign-in/callback`);
  await check(page, 'failed sign-in');
  await follow(page, 'Go back, and use a key');
  await page.getByRole('button', { name: SINGLE_SIGN_ON }).waitFor();
  await check(page, 'single sign-on');
  await logIn(page, SINGLE_SIGN_ON, 'guest');
  await page.getByRole('heading', { name: 'You have no access' }).waitFor();
  await check(page, 'no access');
  await page.context().clearCookies();
  await page.goto(`${tracks.url}/?tab=settings`);
  await logIn(page, SINGLE_SIGN_ON, 'ana');
  await page.getByRole('banner').getByText('ana@example.com').waitFor();
  await page.getByText('There are no keys.').waitFor();
  await check(page, 'account menu');
  await page.goto(`${tracks.url}/docs`);
  await page.getByText('ana@example.com · admin in acme').waitFor();
  await page.getByText('Record an event', { exact: true }).waitFor();
  await check(page, 'account bar');
});

test('the embedded viewer has no serious fault', async () => {
  const page = await open((await startProduct()).site.url);
  await viewerIn(page).locator('.u-over').waitFor();
  const frame = page.frames().find((one) => one.url().endsWith('/embed'));
  await check(frame, 'events', page);
  await frame.locator('tbody tr').click();
  await frame.getByText('Verified in this browser').waitFor();
  await check(frame, 'detail', page);
  await press(frame, 'Object history');
  await frame.getByText('You came from here').waitFor();
  await check(frame, 'timeline', page);
});

test.each(['light', 'dark'])('GraphiQL has no serious fault in the %s theme', async (colorScheme) => {
  const page = await open(`${(await startTracks()).url}/graphql`, { colorScheme });
  // The editor colours its text a moment after showing it, and `mtk1` is its class for plain text.
  await page.locator('.graphiql-query-editor [class^=mtk]:not(.mtk1)', { hasText: 'Press' }).waitFor();
  await page.locator('.graphiql-execute-button').click();
  await page.locator('.graphiql-response').getByText('"position"').waitFor();
  expect(await seriousFaults(page)).toEqual([]);
  await page.getByRole('tab', { name: 'Paging' }).press('Delete');
  await soon(() => page.getByRole('tab').count()).toBe(7);
  await page.setViewportSize(PHONE);
  for (const pane of ['.graphiql-editors', '.graphiql-response'])
    await soon(async () => (await page.locator(pane).boundingBox()).width).toBeGreaterThan(PHONE.width * 0.7);
});

test('Swagger UI has no serious fault, with an operation open', async () => {
  const page = await open(`${(await startTracks()).url}/docs`);
  await page.getByText('Record an event', { exact: true }).click();
  await press(page, 'Execute');
  await page.locator('.live-responses-table').waitFor();
  expect(await seriousFaults(page)).toEqual([]);
  await page.setViewportSize(PHONE);
  await soon(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.width);
});
