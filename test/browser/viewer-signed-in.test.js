import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { soon } from '../support/explorer.js';
import { authorsIn, eventOf, startSite, viewerIn } from '../support/host-site.js';
import { logIn, openSignIn, SINGLE_SIGN_ON } from '../support/sign-in.js';

const open = useBrowser();

test("the viewer keeps to its token's tenant, though the browser is signed in as an unscoped admin", async () => {
  // On the same site as Tracks, so that the browser lets the frame have the cookie.
  const site = await startSite();
  const { tracks, close } = await openSignIn({ oidcOrganizationClaim: undefined, frameAncestors: site.url });
  onTestFinished(close);
  await tracks.record([eventOf('acme', 'ours'), eventOf('initech', 'theirs')]);
  site.token = async (organization) => (await tracks.token({ role: 'READER', organization })).key;
  site.html = `<script src="${tracks.url}/viewer.js"></script>
    <tracks-viewer url="${tracks.url}" token-url="/token/acme"></tracks-viewer>`;
  const page = await open(tracks.url);
  await logIn(page, SINGLE_SIGN_ON, 'ana');
  await soon(() => authorsIn(page)).toEqual(['theirs', 'ours']);
  await page.goto(site.url);

  const viewer = viewerIn(page);
  await soon(() => authorsIn(viewer)).toEqual(['ours']);
  const session = await viewer.locator('body').evaluate(async () => (await fetch('/session')).json());
  expect(session.person).toEqual({ name: 'ana@example.com', role: 'ADMIN' });
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    viewer.getByLabel('Export NDJSON').click(),
  ]);
  expect(JSON.parse(readFileSync(await download.path(), 'utf8')).author).toBe('ours');
  expect(await tracks.events({ system: true, object: ['Tracks.Export'] }, 'author organization')).toEqual([
    { author: `key:${tracks.credentials.id}`, organization: 'acme' },
  ]);
  await viewer.getByLabel('Search events').fill('org:initech');
  await viewer.getByLabel('Search events').press('Enter');
  await viewer.getByText('No event matches').waitFor();
});
