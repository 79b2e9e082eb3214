// Reading a log of 1,000 events of 256 KiB each, with a 512 MB heap.
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, test, vi } from 'vitest';
import { runCli, startCli } from '../support/cli.js';
import { anEvent, openTracks } from '../support/tracks.js';
import { countIn, createLog, startSmall } from './small-heap.js';

vi.setConfig({ testTimeout: 240_000, hookTimeout: 240_000 });

const COUNT = 1000;
const MARK = '"object_id"';
const aliased = (count, field) =>
  Array.from({ length: count }, (_, index) => `a${index}: ${field}`).join(' ');
let log;

beforeAll(async () => {
  log = await createLog();
  const tracks = await openTracks({ databaseUrl: log.DATABASE_URL });
  // In a key, which is not indexed for search, so that loading is quick.
  const large = anEvent({ metadata: { group: 'large', ['x'.repeat(262_000)]: 1 } });
  const objects = anEvent({ metadata: { group: 'objects', list: Array(87_000).fill({}) } });
  const minimal = { prefer: 'return=minimal' };
  for (let stored = 0; stored < COUNT; stored += 25)
    await tracks.post('/events', Array(25).fill(large), minimal);
  for (let stored = 0; stored < 100; stored += 25)
    await tracks.post('/events', Array(25).fill(objects), minimal);
  await tracks.server.close();
});

test.each([
  [
    '`leaf` under 50 aliases',
    `{ events(filter: { group: "large" }, first: 39) { nodes { ${aliased(50, 'leaf')} } } }`,
  ],
  [
    '`nodes` under 50 aliases',
    `{ events(filter: { group: "large" }, first: 39) { ${aliased(50, 'nodes { metadata }')} } }`,
  ],
  ['50 pages', `{ ${aliased(50, 'events { nodes { metadata } }')} }`],
])('%s is refused as too large, by name', async (_name, query) => {
  await expect((await startSmall(log)).ask(query)).rejects.toMatchObject({
    code: 'TOO_LARGE',
    message: expect.stringMatching(/reply is over the limit of \d+ MiB/),
  });
});

test('a batch of pages is bounded as a whole', async () => {
  const query = '{ events(filter: { group: "large" }) { nodes { metadata } } }';
  const { body } = await (await startSmall(log)).post('/graphql', Array(100).fill({ query }));
  expect(body.map(({ errors }) => errors?.[0].extensions.code)).toEqual([
    undefined,
    undefined,
    ...Array(98).fill('TOO_LARGE'),
  ]);
});

test('pages of 1,000 come back shorter, and deliver every event once, in either direction', async () => {
  const tracks = await startSmall(log);
  for (const [size, from, more, cursor] of [
    ['first', 'after', 'hasNextPage', 'endCursor'],
    ['last', 'before', 'hasPreviousPage', 'startCursor'],
  ]) {
    const query = `query ($at: String) { events(${size}: 1000, ${from}: $at) { nodes { position metadata } pageInfo { more: ${more} at: ${cursor} } } }`;
    const positions = [];
    for (
      let page;
      page?.pageInfo.more ?? true;
      positions.push(...page.nodes.map(({ position }) => position))
    ) {
      page = await tracks.ask(query, { at: page?.pageInfo.at });
    }
    expect([positions.length, new Set(positions).size]).toEqual([COUNT + 100, COUNT + 100]);
  }
});

test('the group route streams a full page', async () => {
  const { request } = await startSmall(log);
  expect(await countIn(await request('/groups/large/events?limit=1000'), MARK)).toBe(COUNT);
  const headers = { 'user-agent': 'aiohttp' };
  expect(await countIn(await request('/groups/objects/events?limit=3', { headers }), MARK)).toBe(100);
});

test('four stalled exports are all delivered', async () => {
  const { request } = await startSmall(log);
  const responses = await Promise.all(
    ['ndjson', 'ndjson', 'ndjson', 'csv'].map((format) => request(`/export?format=${format}`)),
  );
  await sleep(3000);
  expect(await Promise.all(responses.map((response) => countIn(response, 'ana@example.com')))).toEqual(
    Array(4).fill(COUNT + 100),
  );
});

test("while one key's stalled readers hold its share of memory, another tenant is served", async () => {
  const tracks = await startSmall(log);
  const leave = new AbortController();
  const page = `/graphql?query=${encodeURIComponent('{ events(filter: { group: "large" }, first: 1000) { nodes { metadata } } }')}`;
  const statuses = await Promise.all(
    Array.from({ length: 120 }, async (_, index) => {
      const response = await tracks.request(index % 2 ? page : '/export', { signal: leave.signal });
      if (response.ok) return response;
      return (await response.json()).errors[0].message;
    }),
  );
  expect(statuses).toContainEqual(expect.stringMatching(/\d+ MiB of memory .* is in use/));
  const other = await tracks.token({ role: 'ADMIN', organization: 'globex' });
  const event = anEvent({ metadata: { organization: 'globex', text: 'y'.repeat(200_000) } });
  await other.create(event);
  expect(await other.events()).toMatchObject([event]);
  await other.erase({ author: [event.author] });
  leave.abort();
});

test('`tracks tail` and `tracks verify` get through it', async () => {
  const { env } = await startSmall(log);
  const tail = startCli(['tail', '--after-position', '-1', '--search', 'group:large'], { env });
  let lines = 0;
  tail.child.stdout.on('data', (text) => {
    lines += text.split('\n').length - 1;
    tail.stdout = '';
  });
  await expect.poll(() => lines, { timeout: 120_000 }).toBe(COUNT);
  expect(await runCli(['verify'], { env })).toMatchObject({ code: 0 });
});

test('400 subscribers of one key, more than its memory serves at once, all get a large event', async () => {
  const tracks = await startSmall(await createLog());
  const streams = await Promise.all(Array.from({ length: 400 }, () => tracks.subscribe({})));
  await tracks.create(anEvent({ metadata: { text: 'x'.repeat(50_000) } }));
  const results = await Promise.all(streams.map((stream) => stream.next().finally(stream.close)));
  expect(results.map(({ data }) => data.eventAdded.metadata.text.length)).toEqual(Array(400).fill(50_000));
});
