import aws4 from 'aws4';
import { describe, expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { anEvent, clientOf, startTracks, useTracks } from '../support/tracks.js';

const tracks = useTracks({ mode: 'serve' });
const statusOf = async (client) => (await client.request('/checkpoint')).status;

describe('keys', () => {
  test('are made and listed by command, recorded, and not stored', async () => {
    const made = JSON.parse(
      (
        await runCli(
          ['key', 'create', '--role', 'writer', '--name', 'billing\x1b', '--organization', 'acme', '--json'],
          tracks,
        )
      ).stdout,
    );
    expect(Object.keys(made)).toEqual(['id', 'key', 'awsAccessKeyId', 'awsSecretAccessKey']);
    expect((await clientOf(tracks.url, made.key).create(anEvent())).recordedBy).toBe(made.id);
    expect((await runCli(['key', 'list'], tracks)).stdout).toMatch(
      new RegExp(`${made.id} +writer +billing\\\\u001b +acme .* active`),
    );
    expect(await tracks.events({ system: true, objectId: [made.id] })).toMatchObject([
      {
        action: 'CREATE',
        object: 'Tracks.Key',
        author: expect.stringMatching(/^cli:/),
        metadata: { role: 'WRITER' },
      },
    ]);
    const dump = JSON.stringify(
      await tracks.sql('SELECT keys::text FROM keys UNION ALL SELECT events::text FROM events'),
    );
    for (const secret of [made.key.slice(-43), made.awsSecretAccessKey]) expect(dump).not.toContain(secret);
    expect(await statusOf(clientOf(tracks.url, `${made.key.slice(0, -4)}AAAA`))).toBe(401);
  });

  test.each([
    [['create', '--role', 'root'], '--role: must be writer, reader or admin'],
    [['create', '--role', 'reader', '--group', 'red'], '--group: needs an organization'],
    [['create', '--role', 'reader', '--organization', ''], '--organization: must not be blank'],
    [['create', '--role', 'reader', '--secret', 'x'.repeat(32)], 'not the secret'],
    [['revoke', 'nope'], 'No key has that id'],
  ])('`key %j` is refused', async (args, message) => {
    expect(await runCli(['key', ...args], tracks)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
  });

  test('are void once their row is edited', async () => {
    const reader = await tracks.withKey({ role: 'reader' });
    await tracks.sql("UPDATE keys SET role = 'ADMIN' WHERE id = $1", [reader.credentials.id]);
    expect(await statusOf(reader)).toBe(401);
  });

  test('end, with their tokens and open streams, on another replica within 5 seconds of revoking', async () => {
    const replica = await startTracks({ mode: 'serve', databaseUrl: tracks.databaseUrl });
    const reader = await replica.withKey({ role: 'reader' });
    const token = await reader.token({ role: 'READER' });
    const streams = [await reader.subscribe({ author: [] }), await token.subscribe({ author: [] })];
    expect((await runCli(['key', 'revoke', reader.credentials.id], tracks)).code).toBe(0);
    await expect
      .poll(() => Promise.all([reader, token].map(statusOf)), { timeout: 5000 })
      .toEqual([401, 401]);
    for (const stream of streams) {
      expect((await stream.next()).errors[0].extensions.code).toBe('UNAUTHENTICATED');
      expect(await stream.next()).toBeUndefined();
    }
    expect(
      (await tracks.events({ system: true, objectId: [reader.credentials.id] })).map(({ action }) => action),
    ).toEqual(['CREATE', 'DELETE']);
  });
});

describe('a token', () => {
  test('is never wider than its key, and cannot make tokens', async () => {
    const writer = await tracks.withKey({ role: 'writer', organization: 'acme' });
    for (const input of [
      { role: 'READER' },
      { role: 'ADMIN' },
      { role: 'WRITER', organization: 'initech' },
    ]) {
      await expect(writer.token(input)).rejects.toMatchObject({ code: 'FORBIDDEN' });
    }
    const token = await writer.token({ role: 'WRITER' });
    await expect(token.create(anEvent({ metadata: { org: 'acme' } }))).rejects.toMatchObject({
      code: 'FORBIDDEN',
    });
    await expect(token.token({ role: 'WRITER' })).rejects.toThrow('cannot create tokens');
    await expect(tracks.token({ role: 'READER', group: 'red' })).rejects.toThrow('needs an organization');
    await expect(tracks.token({ role: 'READER', ttlSeconds: 86_401 })).rejects.toThrow('24 hours');
  });

  test('pinned to an author writes and reads as nobody else', async () => {
    await tracks.create(anEvent());
    const token = await tracks.token({ role: 'ADMIN', author: 'bo' });
    await expect(token.create(anEvent())).rejects.toMatchObject({ code: 'FORBIDDEN' });
    await token.create(anEvent({ author: 'bo' }));
    expect(await token.events({}, 'author recordedBy')).toEqual([
      { author: 'bo', recordedBy: tracks.credentials.id },
    ]);
  });

  test('expires, and cannot be altered', async () => {
    const token = await tracks.token({ role: 'READER', ttlSeconds: 2 });
    const stream = await token.subscribe({ author: [] });
    const [header, claims, signature] = token.key.split('.');
    const widened = Buffer.from(
      Buffer.from(claims, 'base64url').toString().replace('READER', 'ADMIN'),
    ).toString('base64url');
    for (const forged of [
      `${header}.${widened}.${signature}`,
      `${btoa('{"alg":"none"}').replaceAll('=', '')}.${claims}.`,
    ])
      expect(await statusOf(clientOf(tracks.url, forged))).toBe(401);
    expect((await stream.next()).errors[0].message).toContain('expired');
    expect(await statusOf(token)).toBe(401);
  });
});

describe('AWS Signature Version 4, by an independent signer', () => {
  const body = JSON.stringify(
    anEvent({ objectId: 'a b+c:é', metadata: { organization: 'acme', group: 'é x' } }),
  );
  const POST = { method: 'POST', path: '/event/authenticated' };
  const minutesAgo = (minutes) => ({
    'X-Amz-Date': new Date(Date.now() - minutes * 60_000).toISOString().replace(/[:-]|\.\d+/g, ''),
  });

  async function send(signed, sent = {}, secretAccessKey = tracks.credentials.awsSecretAccessKey) {
    const request = {
      host: new URL(tracks.url).host,
      service: 'execute-api',
      region: 'us-east-1',
      ...signed,
    };
    const {
      headers: { Host, 'Content-Length': _length, ...headers },
    } = aws4.sign({ ...request }, { accessKeyId: tracks.credentials.awsAccessKeyId, secretAccessKey });
    const { method, path, body } = { ...signed, ...sent };
    return fetch(tracks.url + path, { method, body, headers });
  }

  test('is taken over an empty payload or the true body, within 15 minutes', async () => {
    for (const signed of [
      POST,
      { ...POST, body },
      { ...POST, headers: minutesAgo(14) },
      { ...POST, headers: minutesAgo(-14) },
    ]) {
      expect(await (await send(signed, { body })).json()).toMatchObject({
        recorded_by: tracks.credentials.id,
      });
    }
    const path = `/groups/%C3%A9%20x/events?object_id=${encodeURIComponent('a b+c:é')}&object=Vulnerability&start_date=2020-01-01T00:00:00%2B00:00`;
    expect(await (await send({ path })).json()).toHaveLength(4);
  });

  test.each([
    ['too old', () => send({ ...POST, headers: minutesAgo(16) }, { body })],
    ['too new', () => send({ ...POST, headers: minutesAgo(-16) }, { body })],
    ['over another body', () => send({ ...POST, body }, { body: body.replace('ana', 'eve') })],
    [
      'for another query',
      () => send({ path: '/groups/red/events?limit=1' }, { path: '/groups/red/events?limit=2' }),
    ],
    ['for another region', () => send({ ...POST, region: 'eu-west-1' }, { body })],
    ['by another secret', () => send(POST, { body }, 'x'.repeat(40))],
  ])('is refused when %s', async (_name, attempt) => {
    expect((await attempt()).status).toBe(401);
  });
});

test('anonymous writes open POST /event, and nothing else', async () => {
  const open = await startTracks({ mode: 'serve', anonymousWrites: 'true' });
  const stranger = clientOf(open.url);
  expect((await stranger.post('/event', anEvent())).body).toMatchObject({ recorded_by: null, position: 1 });
  for (const path of ['/event/authenticated', '/events', '/graphql'])
    expect((await stranger.post(path, anEvent())).status).toBe(401);
  expect((await clientOf(open.url, 'wrong').post('/event', anEvent())).status).toBe(401);
});

test('reads, exports and tokens become system events that say who and with which filter', async () => {
  const reader = await tracks.withKey({ role: 'reader', name: 'auditor', organization: 'initech' });
  await reader.events({ author: ['bo'] });
  await reader.ask('{ eventStats { count } }');
  await (await reader.request('/export?search=bo')).text();
  await reader.request('/groups/red/events');
  await reader.token({ role: 'READER' });
  const author = [`key:${reader.credentials.id}`];
  expect(await tracks.events({ system: true, author })).toMatchObject([
    {
      object: 'Tracks.Read',
      objectId: 'events',
      authorIp: '127.0.0.1',
      findings: [],
      metadata: { keyName: 'auditor', filter: { author: ['bo'] } },
    },
    { objectId: 'eventStats' },
    { object: 'Tracks.Export', metadata: { filter: { search: 'bo' } } },
    { objectId: 'groupEvents', metadata: { filter: { group: 'red' } } },
    { object: 'Tracks.Token' },
  ]);
  expect(await tracks.events({ author })).toEqual([]);
  expect(new Set((await reader.events({ system: true })).map(({ organization }) => organization))).toEqual(
    new Set(['initech']),
  );
});

test('a client cannot forge a system event', async () => {
  const { body } = await tracks.post(
    '/event',
    anEvent({ object: 'Tracks.Erasure', system: true, metadata: { system: true } }),
  );
  expect(body.system).toBe(false);
  expect(await tracks.events({ system: true, object: ['Tracks.Erasure'] })).toEqual([]);
});
