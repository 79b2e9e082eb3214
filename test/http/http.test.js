import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { startServer } from '../../src/server/server.ts';
import { anEvent, startTracks, useTracks } from '../support/tracks.js';

const tracks = useTracks();

/** `fetch` will not send these headers. Without `body`, the request is left open. */
async function send(path, headers, body) {
  const outgoing = request(tracks.url + path, { method: 'POST', headers });
  if (body) outgoing.end(body);
  else outgoing.write('{"action":');
  const [response] = await once(outgoing, 'response');
  const reply = { status: response.statusCode, headers: response.headers, body: await json(response) };
  outgoing.destroy();
  return reply;
}

const EVENT = JSON.stringify(anEvent());

test.each([
  { host: 'evil.example' },
  { host: 'localhost.evil.example' },
  { origin: 'https://evil.example' },
  { origin: 'null' },
  { origin: 'http://127.0.0.1.evil.example' },
])('a keyless server refuses %j', async (headers) => {
  expect([
    (await send('/event', headers, EVENT)).status,
    (await send('/graphql', headers, EVENT)).status,
  ]).toEqual([403, 403]);
});

test('a keyless server takes a frontend on another localhost port, and binds to loopback only', async () => {
  const origin = 'http://localhost:5173';
  expect(await send('/event', { origin }, EVENT)).toMatchObject({
    status: 201,
    headers: { 'access-control-allow-origin': origin },
  });
  await expect(startServer({ host: '0.0.0.0', port: 0 })).rejects.toThrow('must be loopback');
});

test('under serve, CORS is closed unless configured', async () => {
  const preflight = async ({ request }, origin) =>
    (
      await request('/graphql', {
        method: 'OPTIONS',
        headers: { origin, 'access-control-request-method': 'POST' },
      })
    ).headers.get('access-control-allow-origin');
  const [closed, open] = [
    await startTracks({ mode: 'serve' }),
    await startTracks({ mode: 'serve', corsOrigins: 'https://app.example/' }),
  ];
  expect([
    await preflight(closed, 'http://localhost:5173'),
    await preflight(open, 'https://evil.example'),
    await preflight(open, 'https://app.example'),
  ]).toEqual([null, null, 'https://app.example']);
});

test.each([
  ['/event', 2 ** 20, '1 MiB'],
  ['/events', 10 * 2 ** 20, '10 MiB'],
  ['/graphql', 10 * 2 ** 20, '10 MiB'],
])('%s refuses a large body without waiting for it, naming the limit', async (path, bytes, limit) => {
  const declared = await send(path, { 'content-length': bytes + 1 });
  const streamed = await send(path, { 'transfer-encoding': 'chunked' }, ' '.repeat(bytes + 1));
  for (const { status, body } of [declared, streamed])
    expect([status, JSON.stringify(body)]).toEqual([413, expect.stringContaining(limit)]);
});

test("Java's offer to upgrade is ignored, and its event stored", async () => {
  expect(
    (await send('/event', { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c' }, EVENT)).status,
  ).toBe(201);
});

test('a wrong route, method or nesting gets a problem document', async () => {
  expect(await (await tracks.request('/evnt')).json()).toMatchObject({ status: 404, title: 'Not Found' });
  expect((await tracks.request('/event')).headers.get('allow')).toBe('POST');
  const deep = EVENT.replace('"acme"', `${'['.repeat(100_000)}${']'.repeat(100_000)}`);
  expect((await tracks.post('/event', deep)).body).toMatchObject({
    status: 422,
    detail: expect.stringContaining('32 levels'),
  });
});

test('OpenAPI describes the replies that are really sent, and its example is accepted', async () => {
  const { openapi, paths, components } = await (await tracks.request('/openapi.json')).json();
  const { status, body } = await tracks.post(
    '/event',
    paths['/event'].post.requestBody.content['application/json'].example,
  );
  expect([openapi, status, body.findings]).toEqual(['3.1.0', 201, []]);
  expect(Object.keys(components.schemas.Event.properties).sort()).toEqual(Object.keys(body).sort());
  expect(components.schemas.EventInput.required).toEqual([
    'action',
    'author',
    'date',
    'mechanism',
    'object',
    'object_id',
  ]);
});

test('metrics count events, findings and rejections', async () => {
  const own = await startTracks();
  await own.post('/events', [anEvent(), anEvent({ object: 'x' }), {}]);
  const lines = (await (await own.request('/metrics')).text()).split('\n');
  expect(lines).toEqual(
    expect.arrayContaining([
      'tracks_events_total 2',
      'tracks_rejections_total 1',
      'tracks_findings_total{code="OBJECT_NAMING"} 1',
    ]),
  );
});
