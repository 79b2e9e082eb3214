// Every status of every route is provoked, and its reply compared with the served document.
import { randomUUID } from 'node:crypto';
import { beforeAll, expect, test } from 'vitest';
import { startProxy } from '../support/proxy.js';
import { anEvent, clientOf, createDatabase, startTracks, useTracks } from '../support/tracks.js';
import { replyChecker } from './reply-faults.js';

const ONE_EVENT = ['post /event', 'post /event/authenticated'];
const WRITES = [...ONE_EVENT, 'post /events', 'post /events/preview'];
const READS = ['get /groups/{group}/events', 'get /export', 'post /export/ticket'];
const GUARDED = [...WRITES, ...READS, 'get /checkpoint'];
const MONITORS = ['get /health', 'get /ready', 'get /metrics'];

const tracks = useTracks({ mode: 'serve' });
const provoked = new Set();
let document;
let faultsOf;
beforeAll(async () => {
  document = await (await tracks.request('/openapi.json')).json();
  faultsOf = replyChecker(document);
});

async function send(client, operation, { query = '', body = anEvent(), headers } = {}) {
  const [method, path] = operation.split(' ');
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  const init = { method, headers, body: method === 'post' ? text : undefined };
  const response = await client.request(path.replace('{group}', 'payments') + query, init);
  return { status: response.status, headers: response.headers, text: await response.text() };
}

function expectDocumented(operation, status, reply) {
  expect([operation, reply.status, faultsOf(operation, reply)]).toEqual([operation, status, []]);
  provoked.add(`${operation} ${status}`);
}

async function check(client, operation, status, request) {
  const reply = await send(client, operation, request);
  expectDocumented(operation, status, reply);
  return reply;
}

test.each(ONE_EVENT)('%s: stored, repeated, in conflict and invalid', async (operation) => {
  const id = randomUUID();
  const body = anEvent({ id, object: 'x', sessionId: 's', authorAnonymous: false, newer: [1] });
  await check(tracks, operation, 201, { body });
  await check(tracks, operation, 200, { body, headers: { prefer: 'return=minimal' } });
  await check(tracks, operation, 201, { body: anEvent({ metadata: undefined }) });
  await check(tracks, operation, 409, { body: anEvent({ id }) });
  await check(tracks, operation, 422, { body: {} });
});

test.each(WRITES)('%s: unreadable and too large', async (operation) => {
  await check(tracks, operation, 400, { body: '[' });
  await check(tracks, operation, 413, { body: ' '.repeat(11 * 2 ** 20) });
});

test.each([{}, { prefer: 'return=minimal' }])(
  'a batch with every kind of result, with %j',
  async (headers) => {
    const writer = await tracks.withKey({ role: 'writer', organization: 'acme' });
    const id = randomUUID();
    const stored = anEvent({ id, object: 'x' });
    const items = [stored, stored, anEvent({ id }), anEvent({ metadata: {} }), {}];
    const body = [...items.map((item) => JSON.stringify(item)), '{ broken'].join('\n');
    for (const operation of ['post /events/preview', 'post /events']) {
      const { text } = await check(writer, operation, 200, { body, headers });
      const statuses = JSON.parse(text).map(({ error }) => error?.status);
      expect(statuses).toEqual([undefined, undefined, 409, 403, 422, 400]);
    }
  },
);

test('reads, and the monitoring routes without a key', async () => {
  await tracks.record([anEvent(), anEvent(), anEvent()]);
  const [group, exported, ticket] = READS;
  await check(tracks, group, 200);
  expect((await check(tracks, group, 200, { query: '?limit=1' })).headers.has('link')).toBe(true);
  await check(tracks, group, 200, { query: '?limit=2', headers: { 'user-agent': 'aiohttp' } });
  await check(tracks, group, 422, { query: '?after=nowhere' });
  for (const query of ['', '?system=true', '?format=csv']) await check(tracks, exported, 200, { query });
  await check(tracks, exported, 422, { query: '?serach=x' });
  await check(tracks, ticket, 200, { query: '?format=csv&bom=true' });
  await check(tracks, ticket, 422, { query: '?bom=true' });
  await check(tracks, 'get /checkpoint', 200);
  await check(tracks, 'get /checkpoint', 404, { query: '?witnessed=true' });
  await check(tracks, 'get /checkpoint', 422, { query: '?witnessed=perhaps' });
  for (const operation of MONITORS) await check(clientOf(tracks.url), operation, 200);
});

test('no credential, the wrong role, and a foreign origin', async () => {
  for (const operation of GUARDED) await check(clientOf(tracks.url), operation, 401);
  const reader = await tracks.withKey({ role: 'reader' });
  const writer = await tracks.withKey({ role: 'writer' });
  for (const operation of WRITES) await check(reader, operation, 403);
  for (const operation of READS) await check(writer, operation, 403);
  const keyless = await startTracks();
  for (const operation of ['get /checkpoint', ...MONITORS]) {
    const reply = await send(keyless, operation, { headers: { origin: 'https://other.example' } });
    // This header belongs to CORS, and to no route.
    const headers = new Headers([...reply.headers].filter(([name]) => name !== 'vary'));
    expectDocumented(operation, 403, { ...reply, headers });
  }
});

test('over the rate limit', async () => {
  const stranger = clientOf((await startTracks({ mode: 'serve', rateLimit: 1 })).url);
  for (const operation of GUARDED) {
    const replies = await Promise.all([1, 2, 3, 4].map(() => send(stranger, operation)));
    expectDocumented(operation, 429, replies.find(({ status }) => status === 429) ?? replies[0]);
  }
});

test('without the database', async () => {
  const proxy = await startProxy(await createDatabase());
  const cutOff = await startTracks({ mode: 'serve', databaseUrl: proxy.url });
  proxy.refusing = true;
  proxy.cutAll();
  await Promise.all([...GUARDED, 'get /ready'].map((operation) => check(cutOff, operation, 503)));
});

test('a fault of the server', async () => {
  const broken = await startTracks({ mode: 'serve' });
  await broken.record([anEvent()]);
  await broken.sql('ALTER TABLE events RENAME TO elsewhere');
  await check(broken, 'get /groups/{group}/events', 500);
});

test('the tests above have met every documented status but 500', () => {
  const documented = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { responses }]) =>
      Object.keys(responses).map((status) => `${method} ${path} ${status}`),
    ),
  );
  expect(documented.filter((one) => !provoked.has(one) && !one.endsWith(' 500'))).toEqual([]);
});

test.each([
  ['undocumented status 202', () => ({ status: 202 })],
  ['must NOT have additional properties', ({ text }) => ({ text: text.replace('"id"', '"salt":1,"id"') })],
  ["must have required property 'position'", ({ text }) => ({ text: text.replace(/"position":\d+,/, '') })],
  ['undocumented header link', ({ headers }) => ({ headers: new Headers([...headers, ['link', '<>']]) })],
  ['no Vary', () => ({ headers: new Headers({ 'content-type': 'application/json' }) })],
])('the comparison notices "%s"', async (fault, change) => {
  const reply = await send(tracks, 'post /events');
  expect(faultsOf('post /events', { ...reply, ...change(reply) })).toContainEqual(
    expect.stringContaining(fault),
  );
});
