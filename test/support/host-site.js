// A product that embeds the viewer, on an origin of its own.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';
import { anEvent, startTracks } from './tracks.js';

const RECORD_EVENTS = `<script>
  window.heard = [];
  addEventListener('tracks-ready', ({ detail }) => heard.push(detail));
  addEventListener('tracks-error', ({ detail }) => heard.push(detail));
</script>`;

/** `html` is its page, and `token(organization)` answers `/token/ORGANIZATION`. Both may be replaced. */
export async function startSite(hostname = 'localhost') {
  const site = { html: '', tokens: [] };
  const server = createServer(async ({ url }, response) => {
    if (url === '/sdk/viewer.js') {
      response.setHeader('content-type', 'text/javascript').end(readFileSync('sdk/dist/viewer.js'));
    } else if (url.startsWith('/token/')) {
      const token = await site.token(url.slice('/token/'.length)).catch(() => undefined);
      if (token) site.tokens.push(token);
      response.writeHead(token ? 200 : 503).end(token);
    } else {
      const body = url === '/' ? RECORD_EVENTS + site.html : '';
      response.setHeader('content-type', 'text/html').end(`<!doctype html>${body}`);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  site.url = `http://${hostname}:${server.address().port}`;
  return site;
}

export function eventOf(organization, author, changes) {
  return anEvent({ author, metadata: { organization }, ...changes });
}

/** A server with one event each of acme and initech, and a site that embeds acme's log. */
export async function startProduct({ ttlSeconds, alsoListed = [], mode = 'serve', hostname } = {}) {
  const site = await startSite(hostname);
  const tracks = await startTracks({ mode, frameAncestors: [site.url, ...alsoListed] });
  const [ours, theirs] = await tracks.record([
    eventOf('acme', 'ana', {
      metadata: { organization: 'acme', before: { tier: 'free' }, after: { tier: 'paid' } },
    }),
    eventOf('initech', 'ivan'),
  ]);
  const mint = async (organization, issuer = tracks) =>
    (await issuer.token({ role: 'READER', organization, ttlSeconds })).key;
  site.token = mint;
  site.html = `<script src="${tracks.url}/viewer.js"></script>
    <tracks-viewer url="${tracks.url}" token-url="/token/acme"></tracks-viewer>`;
  return { site, tracks, mint, ours, theirs };
}

export const viewerIn = (page, selector = 'tracks-viewer') => page.frameLocator(`${selector} iframe`);
export const authorsIn = (viewer) => viewer.locator('tbody .who:visible').allTextContents();
export const heardBy = (page) => page.evaluate(() => window.heard);

export function setOnViewer(page, properties) {
  return page
    .locator('tracks-viewer')
    .evaluate((viewer, given) => void Object.assign(viewer, given), properties);
}
