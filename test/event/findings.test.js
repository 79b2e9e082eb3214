import { describe, expect, test } from 'vitest';
import { anEvent, startTracks, useTracks } from '../support/tracks.js';

const tracks = useTracks();
const codes = ({ findings }) => findings.map(({ code }) => code);
const inMinutes = (minutes) => new Date(Date.now() + minutes * 60_000).toISOString();
const scope = { organization: 'okada', group: 'unittesting' };

test.each([
  [{ metadata: { group: 'g' } }, ['MISSING_ORGANIZATION']],
  [{ object: 'Organization.Analytics', metadata: {} }, ['MISSING_ORGANIZATION']],
  [{ object: 'Group', metadata: { organization: 'o' } }, ['MISSING_GROUP']],
  ...['org', 'orgName', 'organization_name', 'Organization', 'groupName', 'group_name'].map((key) => [
    { metadata: { [key]: 'x' } },
    ['NONSTANDARD_KEY'],
  ]),
  ...[null, '', '  ', 7, 'undefined', 'null', 'None'].map((organization) => [
    { metadata: { organization } },
    ['EMPTY_VALUE'],
  ]),
  ...['login', 'Upload_File', 'Report.', 'Report.pdf', 'Help Desk'].map((object) => [
    { object },
    ['OBJECT_NAMING'],
  ]),
  [{ object: 'Group.Findings', objectId: 'other' }, ['OBJECT_ID_MISMATCH']],
  ...['unknown', 'Undefined', 'null', 'N/A'].map((author) => [{ author }, ['UNIDENTIFIED_AUTHOR']]),
  [{ metadata: { password: 'hunter2' } }, ['SECRET_REDACTED']],
  [{ date: '2025-03-04 05:06' }, ['DATE_WITHOUT_OFFSET']],
  [{ date: inMinutes(60) }, ['DATE_IN_FUTURE']],
  [{ author: 'a\0' }, ['TEXT_REPAIRED']],
  [{ metadata: { size: 2 ** 60 } }, ['NUMBER_AS_STRING']],
])('%j has %j on every write path, and is found by it', async (changes, expected) => {
  const input = anEvent(changes);
  const batch =
    'mutation ($inputs: [EventInput!]!) { createEvents(inputs: $inputs) { event { id findings { code } } } }';
  const events = [
    await tracks.create(input),
    (await tracks.ask(batch, { inputs: [input] }))[0].event,
    (await tracks.post('/event', input)).body,
    (await tracks.post('/event/authenticated', input)).body,
    (await tracks.record([input]))[0],
  ];
  expect(events.map(codes)).toEqual(Array(5).fill(expected));
  const found = await tracks.events({ finding: expected });
  expect(found.slice(-5).map(({ id }) => id)).toEqual(events.map(({ id }) => id));
  expect(found.every((event) => codes(event).includes(expected[0]))).toBe(true);
});

test.each([
  { object: 'Group.Integrations.Connect.Jira', objectId: 'unittesting', metadata: scope },
  {
    object: 'Organization.Analytics.AcceptedVulnerabilitiesBySeverity',
    objectId: 'ORG#1',
    metadata: { organization: 'okada' },
  },
  { object: 'Autoenroll.Welcome', objectId: 'unknown', metadata: {} },
  { object: 'UploadGroupFile', objectId: 'repo/unittesting', metadata: scope },
  { object: 'GroupFile', metadata: {} },
  { object: 'OAuth2.Login', metadata: { groups: ['a'], origin: 'x', orgChart: true, state: { org: 'x' } } },
  { metadata: { ...scope, organization_id: 17, groupName: 'Unit Testing' } },
  { author: 'unknown', authorAnonymous: true },
  { author: 'unknown@example.com' },
  { date: inMinutes(4) },
])('%j has no finding', async (changes) => {
  expect((await tracks.create(anEvent(changes))).findings).toEqual([]);
});

test('a near miss or an empty value gives the event no scope', async () => {
  const metadata = { orgName: 'acme', group: 'None' };
  expect(await tracks.create(anEvent({ metadata }))).toMatchObject({
    organization: null,
    group: null,
    metadata,
  });
});

describe('redaction', () => {
  // Assembled here, so that no scanner takes this file for a leak.
  const jwt = ['eyJhbGciOiJIUzI1NiJ9', 'eyJzdWIiOiIxMjM0In0', 'c2lnbmF0dXJl'].join('.');
  const pem = (kind) => `-----BEGIN ${kind}-----\nMIIEvQIBADANBgkqhkiG9w0BAQEFAASC\n-----END ${kind}-----`;

  test.each([
    'password',
    'newPassword',
    'DB_PASSWORD',
    'PGPASSWORD',
    'JWTSecret',
    'SSHPrivateKey',
    'user[password]',
    'password2',
    'client_secret',
    'apiKey',
    'X-API-Key',
    'access_token',
    'refreshToken',
    'token',
    'Authorization',
    'Set-Cookie',
    'private_key',
    'aws_secret_access_key',
  ])('replaces the value of %s', async (key) => {
    const { metadata, findings } = await tracks.create(
      anEvent({ metadata: { list: [{ [key]: 'hunter2' }], [key]: ['hunter2'] } }),
    );
    expect(metadata).toEqual({ list: [{ [key]: '[REDACTED]' }], [key]: ['[REDACTED]'] });
    expect(findings.map(({ path }) => path)).toEqual([`metadata.list.0.${key}`, `metadata.${key}.0`]);
  });

  test.each([
    [`got ${jwt} back`, 'got [REDACTED] back'],
    [`key: ${pem('RSA PRIVATE KEY')} end`, 'key: [REDACTED] end'],
    [pem('PRIVATE KEY').split('\n-----END')[0], '[REDACTED]'],
    [`ghp_${'a1B2'.repeat(9)}`, '[REDACTED]'],
    [`use glpat-${'x9'.repeat(10)}.`, 'use [REDACTED].'],
    [`sk_live_${'4e'.repeat(12)}`, '[REDACTED]'],
    [`Bearer ${'t0k'.repeat(8)}`, 'Bearer [REDACTED]'],
    ['Authorization: Basic YTpi', 'Authorization: Basic [REDACTED]'],
    ['jdbc:sqlserver://db:1433;user=a@b;password=x', 'jdbc:sqlserver://db:1433;user=a@b;password=[REDACTED]'],
    ['postgres://ana:p@ss@db:5432/app', 'postgres://ana:[REDACTED]@db:5432/app'],
    [
      'https://example.com/?page=2&access_token=abc&x=1',
      'https://example.com/?page=2&access_token=[REDACTED]&x=1',
    ],
  ])('replaces the shape in %s', async (note, expected) => {
    expect((await tracks.create(anEvent({ metadata: { note } }))).metadata).toEqual({ note: expected });
  });

  test.each([
    {
      token_id: 'tok-1',
      secretName: 'db',
      password_changed: true,
      password: false,
      tokens: 'many',
      token_type: 'Bearer',
    },
    {
      next_page_token: 'abc',
      key: 'PROJ-1',
      public_key: 'ssh-ed25519 AAAA',
      has_password: 'yes',
      pwd: '/srv',
      author: 'ana',
      bypass: 'x',
    },
    {
      password: '',
      secret: { name: 'db', version: 3 },
      passwordPolicy: 'strict',
      cookie_consent: 'all',
      api_key_id: '7',
    },
    {
      commit: '0990cbd9f1a2b3c4d5e6f708192a3b4c5d6e7f80',
      id: '0195616d-3f1b-7c3e-9a4b-5d6e7f8a9b0c',
      branch: 'task-skip-the-flaky-tests-in-the-payments-service-now',
    },
    {
      a: 'https://example.com:8443/users/ana@example.com',
      b: 'ssh://git@example.com:22/x.git',
      c: 'mailto:ana@example.com',
      e: 'docker://nginx:1.25@sha256:abcdef',
      d: 'https://example.com/?token_id=5',
    },
    {
      a: pem('CERTIFICATE'),
      b: pem('PUBLIC KEY'),
      c: 'Files start with -----BEGIN PRIVATE KEY----- and so on.',
    },
    {
      a: 'the password was reset',
      b: 'Bearer authentication-is-required-here',
      c: 'ghp_short',
      d: 'eyJhbGciOiJIUzI1NiJ9',
      e: 'sk-learn',
    },
  ])('leaves %j', async (metadata) => {
    expect(await tracks.create(anEvent({ metadata }))).toEqual(
      expect.objectContaining({ metadata, findings: [] }),
    );
  });

  test('leaves no trace in the database', async () => {
    await tracks.create(anEvent({ metadata: { password: { old: 'hunter2' }, [jwt]: 1 } }));
    expect(await tracks.sql("SELECT id FROM events WHERE events::text ~* 'hunter2|c2lnbmF0dXJl'")).toEqual(
      [],
    );
  });

  test('takes more keys, or can be turned off', async () => {
    const input = anEvent({ metadata: { cardNumber: '4242', password: 'x' } });
    expect((await (await startTracks({ redactKeys: 'card_number' })).create(input)).metadata).toEqual({
      cardNumber: '[REDACTED]',
      password: '[REDACTED]',
    });
    expect((await (await startTracks({ redact: 'false' })).create(input)).metadata).toEqual(input.metadata);
  });
});
