import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { anEvent, startTracks, useTracks } from '../support/tracks.js';

const tracks = useTracks();
const BATCH =
  'mutation ($inputs: [EventInput!]!) { createEvents(inputs: $inputs) { event { objectId } error { code message } } }';

test('an event comes back whole, and can be queried as soon as it is acknowledged', async () => {
  const input = anEvent({
    authorAnonymous: false,
    authorIp: '203.0.113.7',
    authorRole: 'admin',
    authorUserAgent: 'curl',
    sessionId: 's-1',
  });
  const created = await tracks.create(input);
  expect(created).toMatchObject({
    ...input,
    organization: 'acme',
    group: 'payments',
    system: false,
    recordedBy: null,
    findings: [],
  });
  expect(created.receivedAt).toMatch(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}Z$/);
  expect(await tracks.events({ sessionId: ['s-1'] })).toEqual([created]);
  expect(
    await tracks.ask('query ($id: ID!) { event(id: $id) { date } }', { id: created.id.toUpperCase() }),
  ).toEqual({ date: input.date });
});

test('concurrent writes on every path get gapless positions, in fewer commits than events', async () => {
  const own = await startTracks();
  const paths = [
    () => own.create(anEvent()),
    () => own.post('/event', anEvent()),
    () => own.post('/event/authenticated', anEvent()),
    () => own.record([anEvent()]),
  ];
  await Promise.all(Array.from({ length: 200 }, (_, index) => paths[index % 4]()));
  expect((await own.events()).map(({ position }) => position)).toEqual([...Array(200).keys()]);
  const [{ commits }] = await own.sql('SELECT count(DISTINCT xmin::text)::int AS commits FROM events');
  expect(commits).toBeLessThan(200);
});

describe('an id', () => {
  test('makes a retry return the stored event, on either transport and in any spelling', async () => {
    const id = randomUUID();
    const first = await tracks.post('/event', anEvent({ id }));
    const again = await tracks.post(
      '/event',
      anEvent({
        id: id.toUpperCase(),
        date: '2025-03-04T06:06:07.123456+01:00',
        metadata: { group: 'payments', organization: 'acme' },
      }),
    );
    expect([first.status, again.status]).toEqual([201, 200]);
    expect(again.body).toEqual(first.body);
    expect((await tracks.create(anEvent({ id }))).position).toBe(first.body.position);
  });

  test('with other content is a conflict', async () => {
    const { id } = await tracks.create(anEvent());
    await expect(tracks.create(anEvent({ id, author: 'bo' }))).rejects.toMatchObject({ code: 'CONFLICT' });
    expect((await tracks.post('/event', anEvent({ id, authorIp: '::1' }))).status).toBe(409);
  });

  test('is stored once when its copies race, or share a batch', async () => {
    const event = anEvent({ id: randomUUID(), objectId: 'raced' });
    const replies = await Promise.all(Array.from({ length: 20 }, () => tracks.post('/event', event)));
    expect(replies.filter(({ status }) => status === 201)).toHaveLength(1);
    const twin = anEvent({ id: randomUUID(), objectId: 'raced' });
    await tracks.record([twin, twin]);
    expect(await tracks.events({ objectId: ['raced'] })).toHaveLength(2);
  });

  test('is not guessed: equal events without one are both stored', async () => {
    const [left, right] = await tracks.record([anEvent(), anEvent()]);
    expect(right.position).toBe(left.position + 1);
  });
});

test('errors name each field, on both transports', async () => {
  const bad = anEvent({ id: 'x', author: ' ', date: '2025-02-30', objectId: 'é'.repeat(513), metadata: [] });
  const error = await tracks.create(bad).catch((thrown) => thrown);
  expect(error.code).toBe('BAD_USER_INPUT');
  expect(error.fields.map(({ path }) => path)).toEqual([
    'input.id',
    'input.author',
    'input.date',
    'input.objectId',
    'input.metadata',
  ]);
  const { status, headers, body } = await tracks.post('/event', bad);
  expect([status, headers.get('content-type')]).toEqual([422, 'application/problem+json']);
  expect(body.errors.map(({ path }) => path)).toEqual(['id', 'author', 'date', 'object_id', 'metadata']);
});

test('a bad event in a batch fails alone, and results keep their order', async () => {
  const inputs = [anEvent({ objectId: 'a' }), anEvent({ date: 'soon' }), anEvent({ objectId: 'c' })];
  expect(await tracks.ask(BATCH, { inputs })).toMatchObject([
    { event: { objectId: 'a' } },
    { event: null, error: { code: 'BAD_USER_INPUT' } },
    { event: { objectId: 'c' } },
  ]);
  const { body } = await tracks.post(
    '/events',
    `${inputs.map((input) => JSON.stringify(input)).join('\r\n')}\n\n{"broken\n`,
  );
  expect(body).toMatchObject([
    { event: { object_id: 'a' } },
    { error: { status: 422 } },
    { event: { object_id: 'c' } },
    { error: { status: 400 } },
  ]);
});

test('an event that the database refuses does not fail the requests committed with it', async () => {
  const own = await startTracks();
  await own.sql("ALTER TABLE events ADD CHECK (author <> 'poison')");
  const replies = await Promise.all(
    Array.from({ length: 30 }, (_, index) =>
      own.post('/event', anEvent(index === 15 ? { author: 'poison' } : {})),
    ),
  );
  expect(replies.filter(({ status }) => status === 201)).toHaveLength(29);
  expect(replies[15].body).toMatchObject({ status: 500, detail: 'Unexpected error.' });
  await expect(own.create(anEvent({ author: 'poison' }))).rejects.toMatchObject({
    message: 'Unexpected error.',
    code: 'INTERNAL_SERVER_ERROR',
  });
});

test.each(["UPDATE events SET author = 'x'", 'DELETE FROM events', 'TRUNCATE events'])(
  'the database refuses %s',
  async (statement) => {
    await expect(tracks.sql(statement)).rejects.toThrow('append-only');
  },
);

describe('limits', () => {
  const nested = (levels) => (levels === 1 ? {} : { deeper: nested(levels - 1) });
  const noise = (length) =>
    Array.from({ length: length / 32 }, () => randomUUID().replaceAll('-', '')).join('');

  test.each([
    ['author', (over) => ({ author: noise(512) + over }), '512 bytes'],
    ['object', (over) => ({ object: 'é'.repeat(256) + over }), '512 bytes'],
    ['objectId', (over) => ({ objectId: noise(1024) + over }), '1024 bytes'],
    ['sessionId', (over) => ({ sessionId: noise(256) + over }), '256 bytes'],
    ['group', (over) => ({ metadata: { group: noise(256) + over } }), '256 bytes'],
    ['metadata size', (over) => ({ metadata: { a: 'x'.repeat(256 * 1024 - 8) + over } }), '256 KiB'],
    ['metadata depth', (over) => ({ metadata: nested(over ? 33 : 32) }), '32 levels'],
  ])('%s is taken at its limit, and refused just past it', async (_name, make, limit) => {
    const atLimit = make('');
    expect(await tracks.create(anEvent(atLimit))).toMatchObject(atLimit);
    await expect(tracks.create(anEvent(make('x')))).rejects.toThrow(limit);
  });

  test('a batch holds 1,000 events and no more', async () => {
    const inputs = Array(1001).fill(anEvent());
    expect(await tracks.record(inputs.slice(1))).toHaveLength(1000);
    expect((await tracks.post('/events', inputs)).body).toMatchObject({
      status: 413,
      detail: expect.stringContaining('1000'),
    });
    await expect(tracks.ask(BATCH, { inputs })).rejects.toMatchObject({ code: 'TOO_LARGE' });
  });
});
