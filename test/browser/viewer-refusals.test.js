import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchBrowser, openPage } from '../support/browser.js';
import { authorsIn, heardBy, setOnViewer, startProduct, startSite, viewerIn } from '../support/host-site.js';

const soon = (read) => expect.poll(read, { timeout: 20_000 });
let browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser?.close());

/** A refused frame is a policy violation, which here is no fault. */
async function open(url) {
  const { page, faults } = await openPage(browser, url);
  onTestFinished(async () => {
    await page.context().close();
    expect(faults.filter((fault) => !fault.includes('frame-ancestors'))).toEqual([]);
  });
  return page;
}

/** Says to a window what the element would, and resolves once that window has had it all. */
async function playHost(sender, receiver, target, token) {
  await receiver.evaluate(() => {
    window.delivered = new Promise((resolve) =>
      addEventListener('message', ({ data }) => data === 'end' && resolve()),
    );
  });
  await sender.evaluate(
    ([to, token]) => {
      to.postMessage({ tracks: 'look', look: { theme: 'dark', accent: '', search: '' } }, '*');
      for (const request of [0, 1, 2]) to.postMessage({ tracks: 'token', request, answer: { token } }, '*');
      to.postMessage('end', '*');
    },
    [target, token],
  );
  await receiver.evaluate(() => window.delivered);
}

test('a site that is not listed cannot frame the viewer, is told so, and gives away no token', async () => {
  const { site, mint } = await startProduct();
  const stranger = Object.assign(await startSite(), { html: site.html, token: mint });
  const page = await open(stranger.url);
  await soon(() => heardBy(page)).toEqual([
    {
      code: 'FRAME_UNAVAILABLE',
      message: expect.stringContaining(`TRACKS_FRAME_ANCESTORS lists ${stranger.url}`),
    },
  ]);
  await page.getByText('The audit log cannot be shown.').waitFor();
  expect(await viewerIn(page).locator('#app').count()).toBe(0);
  expect(stranger.tokens).toEqual([]);
});

test('no site, listed or not, can hand it a token by opening it in a window', async () => {
  const { site, tracks, mint } = await startProduct();
  for (const { url } of [await startSite(), site]) {
    const page = await open(`${url}/blank`);
    const [popup, target] = await Promise.all([
      page.waitForEvent('popup'),
      page.evaluateHandle((embed) => window.open(embed), `${tracks.url}/embed`),
    ]);
    await popup.waitForLoadState();
    await playHost(page, popup, target, await mint('acme'));
    expect(await popup.locator('body').innerText()).toContain('works only inside');
  }
});

test("a sibling frame can neither get the token nor steer the viewer, even from a listed origin or Tracks' own", async () => {
  const sibling = await startSite();
  const { site, tracks, mint } = await startProduct({ alsoListed: [sibling.url] });
  site.html += `<iframe name="listed" src="${sibling.url}/blank"></iframe>
    <iframe name="own" src="${tracks.url}/embed"></iframe>`;
  const page = await open(site.url);
  await soon(() => authorsIn(viewerIn(page))).toEqual(['ana']);

  // The page answers after the element has had each message, so a token would be on its way by then.
  await page.evaluate(() => {
    const fetchToken = fetch;
    window.asked = 0;
    window.fetch = (...args) => ++window.asked && fetchToken(...args);
    addEventListener('message', ({ data, source }) => data === 'ping' && source.postMessage('pong', '*'));
  });
  for (const name of ['listed', 'own']) {
    const firstReply = await page.frame(name).evaluate(() => {
      parent.postMessage({ tracks: 'token-wanted', request: 2 }, '*');
      parent.postMessage('ping', '*');
      return new Promise((resolve) => addEventListener('message', ({ data }) => resolve(data)));
    });
    expect(firstReply).toBe('pong');
  }
  expect(await page.evaluate(() => window.asked)).toBe(0);

  // The element's own frame is in a shadow tree, where no sibling can name it.
  const [listed, own] = [page.frame('listed'), page.frame('own')];
  await playHost(listed, own, await listed.evaluateHandle(() => parent.frames[1]), await mint('initech'));
  expect(await own.locator('body').innerText()).toContain('works only inside');
});

test("it refuses whatever is not a reader's token with an organization", async () => {
  const { site, tracks } = await startProduct();
  const page = await open(site.url);
  await soon(() => authorsIn(viewerIn(page))).toEqual(['ana']);
  const refused = {
    'is a key': await tracks.withKey({ role: 'reader', organization: 'acme' }),
    'role ADMIN': await tracks.token({ role: 'ADMIN', organization: 'acme' }),
    'role WRITER': await tracks.token({ role: 'WRITER', organization: 'acme' }),
    'no organization': await tracks.token({ role: 'READER' }),
  };
  for (const [reason, { key }] of Object.entries(refused)) {
    site.token = async () => key;
    await setOnViewer(page, { tokenUrl: `/token/${reason}` });
    await viewerIn(page).getByRole('alert').getByText(reason).waitFor();
    await soon(async () => (await heardBy(page)).at(-1)).toEqual({
      code: 'TOKEN_REFUSED',
      message: expect.stringContaining(reason),
    });
    expect(await viewerIn(page).locator('table').count()).toBe(0);
  }
});

test('under tracks local, where a token limits nothing, it shows nothing', async () => {
  const { site } = await startProduct({ mode: 'local' });
  const viewer = viewerIn(await open(site.url));
  await viewer.getByRole('alert').getByText('use `tracks serve`').waitFor();
  expect(await viewer.locator('table').count()).toBe(0);
});
