import { once } from 'node:events';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { createLookup } from '../../src/streams/lookup.ts';
import { aStoredEvent, networkOf, senderTo } from '../support/destinations.js';
import { serveOnLoopback, startWebhook } from '../support/receivers.js';

const failure = (delivery) =>
  delivery.then(
    () => 'delivered',
    (error) => error,
  );

test.each(['127.0.0.1', 'localhost', '2130706433', '[::ffff:127.0.0.1]'])(
  'unless loopback is allowed, %s gets no connection',
  async (host) => {
    const served = await serveOnLoopback((_, response) => response.end());
    const send = senderTo({ url: `http://${host}:${served.port}` }, { network: networkOf([]) });
    expect(await failure(send())).toMatchObject({ verdict: 'away', label: 'blocked' });
    expect(served.connections).toBe(0);
  },
);

test('a socket gets only the permitted addresses of a name', async () => {
  const send = async (allowed, { port }) =>
    failure(senderTo({ url: `http://a.localhost:${port}` }, { network: networkOf(allowed) })());
  const served = await serveOnLoopback((_, response) => response.end());
  expect(await send(['127.0.0.1'], served)).toBe('delivered');
  const lookUp = (name, permits) => promisify(createLookup(permits))(name, { all: true });
  expect(await lookUp('localhost', (address) => address === '::1')).toEqual([{ address: '::1', family: 6 }]);
  // The system's resolver answers for this spelling without asking any server.
  expect(await lookUp('127.1', () => true)).toEqual([{ address: '127.0.0.1', family: 4 }]);
  await expect(lookUp('127.1', () => false)).rejects.toMatchObject({ label: 'blocked' });
});

test('a redirect is not followed', async () => {
  const elsewhere = await serveOnLoopback((_, response) => response.end());
  const webhook = await startWebhook(() => ({ status: 307, headers: { location: elsewhere.url } }));
  expect(await failure(senderTo(webhook.settings)())).toMatchObject({ verdict: 'away', label: 'http_307' });
  expect(elsewhere.connections).toBe(0);
});

test('an error holds nothing of the reply but its status, and no address', async () => {
  const served = await serveOnLoopback((_, response) =>
    response.writeHead(500, 'inner', { inner: 1 }).end('inner'),
  );
  const send = senderTo({ url: `http://localhost:${served.port}` }, { network: networkOf(['127.0.0.1']) });
  expect((await failure(send())).message).toBe('The destination answered 500.');
  await once(served.server.close(), 'close');
  expect((await failure(send())).message).toBe('The connection to the destination failed (ECONNREFUSED).');
});

test.each([
  ['never answers', () => {}, 'timeout'],
  ['never ends its answer', (_, response) => response.write('a'), 'timeout'],
  ['cuts the connection', ({ socket }) => socket.destroy(), 'connection'],
  ['cuts its answer', ({ socket }, response) => response.write('a', () => socket.destroy()), 'connection'],
  ['speaks no HTTP', ({ socket }) => socket.end('220 mail ready\r\n'), 'protocol'],
  [
    'upgrades',
    (_, response) => response.writeHead(101, { connection: 'upgrade', upgrade: 'x' }).end(),
    'connection',
  ],
])('a destination that %s is away', async (_, handle, label) => {
  const { url } = await serveOnLoopback(handle);
  const network = networkOf(['loopback'], label === 'timeout' ? 50 : undefined);
  expect(await failure(senderTo({ url }, { network })())).toMatchObject({ verdict: 'away', label });
});

test('https to a plain port names TLS as the cause', async () => {
  const { port } = await serveOnLoopback(() => {});
  expect(await failure(senderTo({ url: `https://127.0.0.1:${port}` })())).toMatchObject({ label: 'tls' });
});

test('an abort ends a delivery, and its connection', async () => {
  const { url, server } = await serveOnLoopback(() => {});
  const stopping = new AbortController();
  const outcome = failure(senderTo({ url })(undefined, stopping.signal));
  const [, response] = await once(server, 'request');
  stopping.abort();
  await once(response, 'close');
  expect(await outcome).toMatchObject({ verdict: 'away', label: 'aborted' });
});

test('a long reply is not read to its end', async () => {
  const { url } = await serveOnLoopback((_, response) => response.write(Buffer.alloc(100_000)));
  expect(await failure(senderTo({ url })())).toBe('delivered');
});

test('a refusal that comes before the body is read is still seen', async () => {
  const { url } = await serveOnLoopback((_, response) => response.writeHead(413).end());
  const large = aStoredEvent(0, { metadata: { text: 'x'.repeat(900_000) } });
  expect(await failure(senderTo({ url })([large]))).toMatchObject({ verdict: 'refused', label: 'http_413' });
});

test('a connection is kept, and replaced when the peer has closed it', async () => {
  const served = await serveOnLoopback((request, response) =>
    request.resume().on('end', () => response.end()),
  );
  const send = senderTo({ url: served.url });
  await send();
  await send();
  expect(served.connections).toBe(1);
  served.server.closeAllConnections();
  await send();
  expect(served.connections).toBe(2);
});

test.each([
  ['7', 7000],
  ['99999999999', 300_000],
  ['Fri, 01 Jan 2100 00:00:00 GMT', 300_000],
  ['Sat, 01 Jan 2000 00:00:00 GMT', undefined],
  ['soon', undefined],
])('Retry-After: %s asks for %s ms', async (header, retryAfterMs) => {
  const webhook = await startWebhook(() => ({ status: 429, headers: { 'retry-after': header } }));
  expect(await failure(senderTo(webhook.settings)())).toMatchObject({ verdict: 'away', retryAfterMs });
});
