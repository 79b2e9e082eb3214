import { beforeEach, expect, test } from 'vitest';
import { anEvent, clientOf, useTracks } from '../support/tracks.js';

const tracks = useTracks({ mode: 'serve', anonymousWrites: true });
beforeEach(() => tracks.sql('DELETE FROM rejections'));

const EVE = 'eve@example.org';
const refused = (changes) => anEvent({ mechanism: 'FAX', ...changes });
const bodies = async () => (await tracks.rejections()).map(({ body }) => body);

test.each([
  ['a longer address', refused({ author: `st${EVE}` })],
  ['another case', refused({ author: EVE.toUpperCase() })],
  ["somebody else's event that mentions her", refused({ metadata: { invited: EVE } })],
  ['a longer address in broken JSON', `{"author": "st${EVE}",`],
  ['a dotted address in broken JSON', `{"author": "st.${EVE}",`],
  ['a longer domain in broken JSON', `{"author": "${EVE}.uk",`],
])('erasing an author leaves the rejection of %s', async (_name, sent) => {
  await tracks.post('/event', sent);
  await tracks.erase({ author: [EVE] });
  expect(await bodies()).toHaveLength(1);
});

test.each([
  ['her event', { author: [EVE] }, refused({ author: EVE })],
  ['her event, by search', { search: 'author:eve@*' }, refused({ author: EVE })],
  [
    'her event, cut before its author',
    { author: [EVE] },
    { filler: 'x'.repeat(70_000), ...refused({ author: EVE }) },
  ],
  ['an event with her as a key', { search: EVE }, refused({ metadata: { roles: { [EVE]: 'owner' } } })],
  ['an event with an object for an author', { author: [EVE] }, refused({ author: { email: EVE } })],
  ['a wrapper around her event', { author: [EVE] }, { action: 'batch', events: [anEvent({ author: EVE })] }],
  ['an event with her in another field', { author: [EVE] }, refused({ author: undefined, user: EVE })],
  ['metadata that is a string', { organization: ['o9'] }, refused({ metadata: '{"organization":"o9"}' })],
  [
    'matching metadata',
    { search: 'metadata.a.b:4* metadata.n:7' },
    refused({ metadata: { a: { b: ['42'] }, n: 7 } }),
  ],
  [
    'a value in a list of objects',
    { search: 'metadata.targets.id:u-1 metadata.targets.n:2..3' },
    refused({ metadata: { targets: [[{ id: 'u-1' }], { n: 3 }] } }),
  ],
  ['a name with accents', { search: 'zoe' }, refused({ author: 'Zoe\u0308' })],
  ['a name with accents, in broken JSON', { search: 'jose' }, '{"author": "José",'],
  ['an address in a range', { search: 'ip:10.2.3.0/24' }, refused({ authorIp: '::ffff:10.2.3.4' })],
  ['an address in broken JSON', { search: 'ip:2001:db8::1' }, '{"author_ip": "2001:DB8:0::1",'],
  ['an address amid punctuation', { search: 'ip:10.7.7.7' }, '{broken addr:10.7.7.7:22: x'],
  ['text that is no address', { search: 'ip:gateway' }, refused({ authorIp: 'gateway' })],
  ['broken JSON', { author: [EVE] }, `{"author": "${EVE}",`],
  ['broken JSON with an escape', { author: [EVE] }, '{"author": "eve\\u0040example.org",'],
  ['broken JSON, quoted twice', { author: [EVE] }, '"{\\"note\\": \\"by\\\\neve\\\\u0040example.org.\\"'],
  ['a form', { author: [EVE] }, 'author=eve%40example.org&action=READ'],
  ['a misread code page', { author: ['José'] }, Buffer.from('{"author": "José"}', 'latin1')],
])('erasure deletes the rejection of %s', async (_name, filter, sent) => {
  await tracks.post('/event', sent);
  expect(await bodies()).toHaveLength(1);
  await tracks.erase(filter);
  expect(await bodies()).toEqual([]);
});

test.each([
  { search: 'organization:acme -author:ana@example.com' },
  { organization: ['acme'], to: '2020-01-01T00:00:00Z' },
  { organization: ['acme'], action: ['DELETE'] },
  { metadata: { customer: 'payments' } },
  { search: 'chan' },
  { search: 'ani' },
  { search: 'ip:0.0.0.0/0' },
  { search: 'metadata.group.0:payments' },
])('%j leaves a rejection whose event it would leave', async (filter) => {
  await tracks.post('/event', refused());
  await tracks.erase(filter);
  expect(await bodies()).toHaveLength(1);
});

test('erasing an address or a long number leaves its neighbours', async () => {
  const near = { authorIp: '2001:db8::77:1', metadata: { n: '12345678901234567891' } };
  await tracks.post('/events', [anEvent(near), refused(near)]);
  expect(await tracks.erase({ search: '2001:db8::77 OR metadata.n:>12345678901234567891' })).toBe(0);
  await tracks.erase({ search: 'metadata.n:>=12345678901234567892' });
  expect(await bodies()).toHaveLength(1);
  expect(await tracks.erase({ search: '2001:db8::77:1' })).toBe(1);
  expect(await bodies()).toEqual([]);
});

const OURS = anEvent({ author: 'ana', metadata: { organization: 'acme' } });
const THEIRS = refused({ author: 'bo', metadata: { organization: 'globex', deal: 'merger' } });
const BATCH = 'mutation ($inputs: [EventInput!]!) { createEvents(inputs: $inputs) { event { id } } }';
const literal = (event) =>
  JSON.stringify(event)
    .replace(/"(\w+)":/g, '$1:')
    .replace(/"([A-Z]+)"/g, '$1');

test.each([
  ['a batch with a bad enum', '/graphql', { query: BATCH, variables: { inputs: [OURS, THEIRS] } }],
  [
    'a batch with a missing field',
    '/graphql',
    { query: BATCH, variables: { inputs: [OURS, { ...THEIRS, date: undefined }] } },
  ],
  [
    'literals',
    '/graphql',
    {
      query: `mutation { a: createEvent(input: ${literal(OURS)}) { id } b: createEvent(input: ${literal(THEIRS)}) { id } }`,
    },
  ],
  ['a list sent as one event', '/event', [OURS, THEIRS]],
  [
    'too many operations',
    '/graphql',
    [OURS, ...Array(100).fill(THEIRS)].map((inputs) => ({ query: BATCH, variables: { inputs } })),
  ],
  ['a batch that is too long', '/events', [OURS, ...Array(1000).fill(THEIRS)]],
  ['an array that is cut short', '/events', JSON.stringify([OURS, THEIRS]).slice(0, -3)],
])("of %s, a scoped admin can delete and detect only their own tenant's part", async (_name, path, sent) => {
  await tracks.post(path, sent);
  const admin = await tracks.withKey({ role: 'admin', organization: 'acme' });
  const records = async () => (await admin.events({ system: true, object: ['Tracks.Rejections'] })).length;
  const count = async () => (await tracks.ask('{ rejections { totalCount } }')).totalCount;
  const before = [await records(), await count()];
  for (const filter of [{ search: 'merger' }, { author: ['bo'] }, { search: 'globex' }])
    await admin.erase(filter);
  expect([await records(), await count()]).toEqual(before);

  await admin.erase({ author: ['ana'] });
  expect([await records(), await count()]).toEqual([before[0] + 1, before[1] - 1]);
  expect(new Set((await bodies()).map((body) => body.includes('merger')))).toEqual(new Set([true]));
});

test.each([
  `[oops ${JSON.stringify([OURS, THEIRS])}`,
  JSON.stringify({ ...OURS, date: 'soon', events: [THEIRS] }),
  `[${JSON.stringify(OURS)},{"metadata":{"deal":"merger","organiz`,
])(
  "a body that cannot be split, and may be two tenants', is only an unscoped admin's to erase (%#)",
  async (body) => {
    await tracks.post('/event', body);
    await (await tracks.withKey({ role: 'admin', organization: 'acme' })).erase({ search: 'merger' });
    expect(await bodies()).toHaveLength(1);
    await tracks.erase({ search: 'merger' });
    expect(await bodies()).toEqual([]);
  },
);

test('each event that a failed mutation left unrecorded is kept, with whose it is', async () => {
  const query = `mutation ($a: EventInput!, $b: EventInput!, $c: EventInput!) {
    a: createEvent(input: $a) { id } b: createEvent(input: $b) { id } c: createEvent(input: $c) { id } }`;
  await tracks.graphql(query, {
    a: OURS,
    b: anEvent({ author: 'bo', date: 'soon' }),
    c: { ...OURS, author: 'cy' },
  });
  expect((await tracks.ask('{ rejections { nodes { organization author reason } } }')).nodes).toEqual([
    { organization: 'acme', author: 'cy', reason: expect.stringContaining('valid, but was not stored') },
    { organization: 'acme', author: 'bo', reason: expect.stringContaining('date: ') },
  ]);
});

test("a flood pushes out only its own sender's, and anonymous writers are one sender", async () => {
  const [flooder, sibling] = await Promise.all(
    [1, 2].map(() => tracks.token({ role: 'WRITER', organization: 'acme' })),
  );
  for (const sender of [tracks, sibling, clientOf(tracks.url), flooder])
    await sender.post('/event', refused());
  for (let round = 0; round < 10; round++) await flooder.post('/events', Array(1000).fill(0));
  const kept =
    "SELECT count(*)::int AS count, bool_or(body <> '0') AS first FROM rejections GROUP BY sent_by, token_id ORDER BY min(id)";
  expect(await tracks.sql(kept)).toEqual([
    ...Array(3).fill({ count: 1, first: true }),
    { count: 10_000, first: false },
  ]);
});

test("a sender's rejections are bounded in bytes too", async () => {
  await tracks.sql(
    "INSERT INTO rejections (received_at, reason, body, truncated) SELECT now(), '', repeat('x', 65536), true FROM generate_series(1, 600)",
  );
  await clientOf(tracks.url).post('/event', refused());
  const { nodes, pageInfo, totalCount } = await tracks.ask(
    '{ rejections(first: 1000) { totalCount nodes { truncated } pageInfo { hasNextPage } } }',
  );
  expect([totalCount, nodes.length, pageInfo.hasNextPage]).toEqual([512, 257, true]);
});
