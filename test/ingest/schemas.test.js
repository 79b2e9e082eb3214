import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { hold } from '../support/stall.js';
import { anEvent, openTracks, startTracks, useTracks } from '../support/tracks.js';

const tracks = useTracks({ mode: 'serve' });
let replica;
beforeAll(async () => {
  replica = await openTracks({ mode: 'serve', databaseUrl: tracks.databaseUrl });
});
afterAll(() => replica?.server.close());

const SET =
  'mutation ($object: String!, $schema: JSON) { setObjectSchema(object: $object, schema: $schema) }';
const set = (object, schema, client = tracks) => client.ask(SET, { object, schema });
const list = (client) => client.ask('{ objectSchemas { object schema updatedBy } }');
const mismatchesIn = ({ findings }) => findings.filter(({ code }) => code === 'SCHEMA_MISMATCH');
const pathsIn = (event) =>
  mismatchesIn(event)
    .map(({ path }) => path)
    .sort();
const send = async (object, metadata, client = tracks) =>
  (await client.record([anEvent({ object, metadata })]))[0];
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const ofValue = (schema, rest) => ({ properties: { v: schema }, ...rest });

let objects = 0;
async function judge(schema, metadata) {
  const object = `Case${objects++}`;
  await set(object, schema);
  return send(object, metadata);
}

const INVOICE = {
  type: 'object',
  required: ['organization', 'total'],
  additionalProperties: false,
  properties: {
    organization: { type: 'string' },
    total: { type: 'number', multipleOf: 0.01 },
    lines: { items: { required: ['sku'], properties: { 'a/b~c': { enum: ['x'] } } } },
  },
};

test.each([
  [0.01, [0, -19.99, 1234567890.11, 19999999999.99], [0.001, 19.990000001]],
  [10_000_000, [30_000_000, 1e21], [10_000_001, 1]],
  [1e-300, [1e300], [5e-324]],
])('multiples of %s are told exactly', async (multipleOf, multiples, others) => {
  await set('Amount', {
    properties: { multiples: { items: { multipleOf } }, others: { items: { multipleOf } } },
  });
  const event = await send('Amount', { multiples, others });
  expect(pathsIn(event)).toEqual(others.map((_value, index) => `metadata.others.${index}`));
});

describe('a mismatch', () => {
  beforeAll(() => set('Invoice', INVOICE));

  test('names each place for every tenant, quotes no value, and is stored', async () => {
    for (const organization of ['acme', 'globex']) {
      const writer = await tracks.withKey({ role: 'writer', organization });
      expect((await send('Invoice', { organization, total: 19.99 }, writer)).findings).toEqual([]);
      const metadata = { organization, group: 'private', lines: [{ sku: 1 }, { 'a/b~c': 'private' }] };
      const event = await send('Invoice', metadata, writer);
      expect(pathsIn(event)).toEqual([
        'metadata.group',
        'metadata.lines.1.a/b~c',
        'metadata.lines.1.sku',
        'metadata.total',
      ]);
      expect(JSON.stringify(event.findings)).not.toContain('private');
      const reader = await replica.withKey({ role: 'reader', organization });
      const found = await reader.events({ finding: ['SCHEMA_MISMATCH'] });
      expect(found).toMatchObject([{ id: event.id, metadata, findings: event.findings }]);
    }
  });

  test('is found on every way in, and for that exact object alone', async () => {
    const event = anEvent({ object: 'Invoice', metadata: { organization: 'initech' } });
    expect(pathsIn(await tracks.create(event))).toEqual(['metadata.total']);
    await tracks.post('/event', event);
    expect((await tracks.events({ organization: ['initech'] })).map(pathsIn)).toEqual([
      ['metadata.total'],
      ['metadata.total'],
    ]);
    const { body } = await tracks.post('/events/preview', [event]);
    expect(pathsIn(body[0].event)).toEqual(['metadata.total']);
    expect(pathsIn(await send('Invoice', undefined))).toEqual(['metadata.organization', 'metadata.total']);
    expect(pathsIn(await send('Invoice.Line', {}))).toEqual([]);
  });

  test('is not caused by our own redaction, or by a number that we kept as digits', async () => {
    const properties = {
      password: { pattern: '^hunter' },
      api_key: { type: 'integer' },
      big: { type: 'integer' },
      digits: { type: 'string' },
    };
    await set('Cleaned', { properties, additionalProperties: false });
    async function paths(metadata) {
      const { body } = await tracks.post(
        '/events',
        JSON.stringify([anEvent({ object: 'Cleaned', metadata: 0 })]).replace(
          '"metadata":0',
          `"metadata":${metadata}`,
        ),
      );
      expect(JSON.stringify(body)).not.toMatch(/hunter2|ghp_/);
      return pathsIn(body[0].event);
    }
    const fitting =
      '"password":"hunter2!x","api_key":12345678,"big":9007199254740993,"digits":9007199254740993';
    expect(await paths(`{${fitting}}`)).toEqual([]);
    expect(await paths(`{${fitting},"client_secret":"hunter2!x"}`)).toEqual(['metadata.client_secret']);
    expect(await paths('{"api_key":"hunter2!x"}')).toEqual(['metadata.api_key']);
    expect(await paths(`{"ghp_${'aB3'.repeat(12)}":1}`)).toEqual(['metadata.[REDACTED]']);
  });

  test.each([
    [ofValue({ anyOf: [{ required: ['a'] }, { required: ['b'] }] }), { v: {} }, ['metadata.v']],
    [ofValue({ contains: { const: 1 } }), { v: [2, 3] }, ['metadata.v']],
    [{ propertyNames: { pattern: '^[a-z]+$' } }, { ok: 1, No: 1 }, ['metadata.No']],
    [{ patternProperties: { '^a': { type: 'string' }, '^b': false } }, { a: '', b: '' }, ['metadata.b']],
    [{ allOf: [ofValue(true)], unevaluatedProperties: false }, { v: 1, w: 1 }, ['metadata.w']],
    [{ required: ['constructor', 'a\0'] }, {}, ['metadata.a\ufffd', 'metadata.constructor']],
    [ofValue({ enum: [{ valueOf: 1, b: 2 }] }), { v: { b: 2, valueOf: 1 } }, []],
    [ofValue({ pattern: '^\\uD83D\\uDE00\\p{Script=Greek}$', 'x-note': 1, format: 'own' }), { v: '😀α' }, []],
    [ofValue({ prefixItems: [{ type: 'string' }] }), { v: [1] }, ['metadata.v.0']],
    ...['http://json-schema.org/draft-07/schema#', 'https://json-schema.org/draft/2019-09/schema'].map(
      ($schema) => [ofValue({ items: [{ type: 'string' }] }, { $schema }), { v: [1, 1] }, ['metadata.v.0']],
    ),
  ])('follows JSON Schema: %j', async (schema, metadata, paths) => {
    expect(pathsIn(await judge(schema, metadata))).toEqual(paths);
  });

  test('is found by each format', async () => {
    const good = {
      email: 'ana@example.com',
      uuid: '0195616D-3f1b-7c3e-9a4b-5d6e7f8a9b0c',
      uri: 'https://example.com/a?b#c',
      'uri-reference': '../a',
      'uri-template': '/a/{b}',
      hostname: 'example.com',
      ipv4: '192.0.2.1',
      ipv6: '2001:db8::1',
      duration: 'P1DT2H',
      date: '2024-02-29',
      time: '05:06:07Z',
      'date-time': '2025-03-04T05:06:07Z',
      'json-pointer': '/a',
      'relative-json-pointer': '1/a',
    };
    const each = (make) => Object.fromEntries(Object.keys(good).map((format) => [format, make(format)]));
    await set('Formats', { properties: each((format) => ({ format })) });
    expect(pathsIn(await send('Formats', good))).toEqual([]);
    expect(
      pathsIn(
        await send(
          'Formats',
          each(() => 'not one'),
        ),
      ),
    ).toHaveLength(Object.keys(good).length);
  });
});

describe('setting a schema', () => {
  test('takes an unscoped admin, and is on record, as a refusal is', async () => {
    const scoped = await tracks.withKey({ role: 'admin', organization: 'acme' });
    const reader = await tracks.withKey({ role: 'reader' });
    for (const client of [scoped, reader])
      await expect(set('Tracks.Schema', false, client)).rejects.toMatchObject({ code: 'FORBIDDEN' });
    await expect(list(reader)).rejects.toMatchObject({ code: 'FORBIDDEN' });

    for (const schema of [false, false, INVOICE]) expect(await set('Tracks.Schema', schema)).toBe(true);
    expect(await list(scoped)).toContainEqual({
      object: 'Tracks.Schema',
      schema: INVOICE,
      updatedBy: `key:${tracks.credentials.id}`,
    });
    expect([await set('Tracks.Schema', null), await set('Tracks.Schema', null)]).toEqual([true, false]);
    const records = await tracks.events({ system: true, objectId: ['Tracks.Schema'] });
    expect(records.map(({ action, metadata, findings }) => [action, metadata.schema, findings])).toEqual([
      ['CREATE', false, []],
      ['UPDATE', INVOICE, []],
      ['DELETE', undefined, []],
    ]);
    await expect
      .poll(() => tracks.events({ system: true, objectId: ['setObjectSchema'] }, 'outcome'))
      .toEqual(times(2, () => ({ outcome: 'DENIED' })));
  });

  test.each([
    ['{}', /must be a JSON object/],
    [{ type: 'text' }, /#\/type must be one of .*string/],
    [{ $schema: 'http://json-schema.org/draft-04/schema#' }, /\$schema must be one of/],
    [{ $ref: 'https://example.invalid/a.json' }, /Nothing is fetched/],
    [{ $async: true }, /\$async/],
    [ofValue({ $async: true, type: 'string' }), /async/],
    [{ $ref: '#' }, /circle/],
    [ofValue({ pattern: '(?=a)' }), /lookahead/],
    [{ patternProperties: { '(?<a>.)\\k<a>': false } }, /a backreference/],
    [ofValue({ pattern: `(${'ab?'.repeat(300)}){1000}` }), /repeats written out/],
    [{ description: 'a'.repeat(70_000) }, /64 KiB/],
    [{ enum: times(6000, Number) }, /5000 values/],
    [{ required: times(1001, String) }, /1000 keywords/],
  ])('refuses what it cannot use, and says why: %#', async (schema, reason) => {
    await expect(set('Refused', schema)).rejects.toThrow(reason);
  });

  test('keeps two with one $id apart', async () => {
    const $id = 'https://example.invalid/same';
    for (const type of ['string', 'number'])
      await set(type, ofValue({ $ref: `${$id}#/$defs/v` }, { $id, $defs: { v: { type } } }));
    expect(pathsIn(await send('string', { v: 1 }))).toEqual(['metadata.v']);
    expect(pathsIn(await send('number', { v: 1 }))).toEqual([]);
  });

  test('reaches another replica, as its removal does', async () => {
    const paths = async () => pathsIn(await send('Shared', {}, replica));
    await set('Shared', { required: ['a'] });
    await expect.poll(paths, { timeout: 5000 }).toEqual(['metadata.a']);
    await set('Shared', null, replica);
    expect(await paths()).toEqual([]);
    await expect.poll(async () => pathsIn(await send('Shared', {})), { timeout: 5000 }).toEqual([]);
  });

  test("holds from a new server's first write, and while the schemas cannot be read", async () => {
    await set('Kept', { required: ['a'] });
    const late = await startTracks({ mode: 'serve', databaseUrl: tracks.databaseUrl });
    expect(pathsIn(await send('Kept', {}, late))).toEqual(['metadata.a']);
    const release = await hold(tracks, 'LOCK object_schemas');
    expect(pathsIn(await send('Kept', {}, late))).toEqual(['metadata.a']);
    await release();
  });

  test('that a server cannot use costs no event, and is not passed over in silence', async () => {
    await tracks.sql(
      `INSERT INTO object_schemas VALUES ('Newer', '{"$schema":"later"}', 'other', now(), 'key')`,
    );
    await set('Older', true);
    expect(mismatchesIn(await send('Newer', {}))).toMatchObject([
      { message: expect.stringContaining('could not be checked') },
    ]);
  });

  test('stops at 500, where one can still be replaced', async () => {
    await set('Full', true);
    await tracks.sql(`INSERT INTO object_schemas SELECT 'Filler' || n, schema, digest, updated_at, updated_by
      FROM object_schemas, generate_series(1, 500 - (SELECT count(*) FROM object_schemas)) n WHERE object = 'Full'`);
    await expect(set('OneMore', true)).rejects.toThrow(/500 schemas/);
    expect(await set('Full', false)).toBe(true);
    await tracks.sql("DELETE FROM object_schemas WHERE object LIKE 'Filler%'");
  });
});

describe('the work for one event', () => {
  const doubling = times(40, (level) => [
    level,
    { allOf: times(2, () => ({ $ref: `#/$defs/${level + 1}` })) },
  ]);
  const $defs = { ...Object.fromEntries(doubling), 40: { type: 'number' } };

  test.each([
    ['a large pattern on a long text', ofValue({ pattern: '[ab]*a[ab]{900}c' }), { v: 'a'.repeat(250_000) }],
    ['references that multiply', ofValue({ $ref: '#/$defs/0' }, { $defs }), { v: 1 }],
    ['references in a circle', ofValue({ allOf: [{ $ref: '#/properties/v' }] }), { v: 1 }],
    [
      'many errors under a long key',
      { additionalProperties: { items: false, contains: { type: 'string' } } },
      { ['/'.repeat(50_000)]: times(20_000, () => 0) },
    ],
  ])('runs out on %s, and the event is stored and says so', async (_name, schema, metadata) => {
    const event = await judge(schema, metadata);
    expect(mismatchesIn(event)).toMatchObject([
      { path: 'metadata', message: expect.stringContaining('not be fully checked') },
    ]);
    expect(pathsIn(await send(event.object, {}))).toEqual([]);
  });

  test('is enough for a pattern that would backtrack, and for a long list of unique objects', async () => {
    expect(pathsIn(await judge(ofValue({ pattern: '^(a+)+$' }), { v: `${'a'.repeat(5000)}!` }))).toEqual([
      'metadata.v',
    ]);
    const v = [...times(15_000, (a) => ({ a })), { a: 0 }];
    expect(pathsIn(await judge(ofValue({ uniqueItems: true }), { v }))).toEqual(['metadata.v']);
  });

  test('lists 50 places, and says that there are more', async () => {
    const found = mismatchesIn(
      await judge(ofValue({ items: { type: 'string' } }), { v: times(20_000, () => 0) }),
    );
    expect(found).toHaveLength(51);
    expect(found.at(-1).message).toBe('Only the first 50 places are listed.');
  });
});
