// Every role, in every scope, by key, token, a provider's JWT and session, against every operation.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openIssuer } from '../support/issuer.js';
import { placeHold, releaseHold } from '../support/policy.js';
import { openSignIn, signedIn } from '../support/sign-in.js';
import { createAlert, createStream, updateStream } from '../support/streams.js';
import { anEvent, clientOf, openTracks, useTracks } from '../support/tracks.js';

const issuer = await openIssuer();
afterAll(issuer.close);
const tracks = useTracks({ mode: 'serve', ...issuer.settings });
/** A replica that takes people's organizations from a claim. */
let forTenants;
/** Replicas with sign-in: without that claim, and with it. */
let signIns;

/** The group "red" is in two organizations. */
const PLACES = {
  'acme/red': { organization: 'acme', group: 'red' },
  'acme/blue': { organization: 'acme', group: 'blue' },
  'initech/red': { organization: 'initech', group: 'red' },
  nowhere: {},
};
const SCOPES = [
  { name: 'everything', scope: {}, reaches: Object.keys(PLACES) },
  { name: 'an organization', scope: { organization: 'acme' }, reaches: ['acme/red', 'acme/blue'] },
  { name: 'a group', scope: PLACES['acme/red'], reaches: ['acme/red'] },
];
const filter = { object: ['Seed'] };
const eventsIn = (object) =>
  Object.entries(PLACES).map(([objectId, metadata]) => anEvent({ object, objectId, metadata }));
let seeds;
beforeAll(async () => {
  seeds = await tracks.record(eventsIn('Seed'));
  const { databaseUrl } = tracks;
  forTenants = await openTracks({
    mode: 'serve',
    databaseUrl,
    ...issuer.settings,
    oidcOrganizationClaim: 'org',
  });
  signIns = {
    unscoped: await openSignIn({ databaseUrl, oidcOrganizationClaim: undefined }),
    scoped: await openSignIn({ databaseUrl }),
  };
});
afterAll(() => Promise.all([forTenants.server.close(), signIns.unscoped.close(), signIns.scoped.close()]));

const ACCOUNT_OF_ROLE = { writer: 'clerk', reader: 'rui', admin: 'ana' };
const CLIENTS = {
  key: (role, scope) => tracks.withKey({ role, ...scope }),
  token: (role, scope) => tracks.token({ role: role.toUpperCase(), ...scope }),
  async person(role, { organization: org }) {
    const jwt = await issuer.sign({ email: anEvent().author, groups: [`${role}s`], org });
    return clientOf(org ? forTenants.url : tracks.url, jwt);
  },
  session: (role, { organization }) =>
    signedIn(signIns[organization ? 'scoped' : 'unscoped'].tracks.url, ACCOUNT_OF_ROLE[role]),
};

async function rest(client, path, init) {
  const response = await client.request(path, init);
  if (!response.ok) throw await response.json();
  return response.text();
}

async function exported(client, ticket) {
  const text = await rest(client, `/export?search=object:Seed&ticket=${ticket}`);
  return text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).object_id);
}

/** The places for which `attempt` succeeds. If there is none, it throws why. */
async function placesWhere(attempt) {
  const events = eventsIn('Probe');
  const results = await Promise.allSettled(events.map(attempt));
  if (results.every(({ reason }) => reason)) throw results[0].reason;
  for (const { reason } of results.filter((result) => result.reason)) expect(reason.code).toBe('FORBIDDEN');
  return events.filter((_, index) => !results[index].reason).map(({ objectId }) => objectId);
}

const throwing = ({ error }) => error && Promise.reject(error);
const postTo = (path) => (client) =>
  placesWhere((event) => rest(client, path, { method: 'POST', body: JSON.stringify(event) }));
const postBatchTo = (path) => (client) =>
  placesWhere(async (event) =>
    throwing(JSON.parse(await rest(client, path, { method: 'POST', body: JSON.stringify([event]) }))[0]),
  );
const BATCH = 'mutation ($inputs: [EventInput!]!) { createEvents(inputs: $inputs) { error { code } } }';
const codeUnlessBarred = (attempt) =>
  attempt.catch((error) =>
    ['FORBIDDEN', 'UNAUTHENTICATED'].includes(error.code) ? Promise.reject(error) : error.code,
  );
const all = (reaches) => reaches;
const counted = (reaches) => reaches.length;
const seesInitech = (reaches) => reaches.includes('initech/red');

/** Each operation: who may, how to try it, and what it must give for the places in scope. */
const OPERATIONS = {
  createEvent: ['writer', (client) => placesWhere(client.create), all],
  createEvents: [
    'writer',
    (client) => placesWhere(async (event) => throwing((await client.ask(BATCH, { inputs: [event] }))[0])),
    all,
  ],
  'POST /event': ['writer', postTo('/event'), all],
  'POST /event/authenticated': ['writer', postTo('/event/authenticated'), all],
  'POST /events': ['writer', postBatchTo('/events'), all],
  'POST /events/preview': ['writer', postBatchTo('/events/preview'), all],
  event: [
    'reader',
    async (client) =>
      (await Promise.all(seeds.map(({ id }) => client.ask(`{ event(id: "${id}") { objectId } }`)))).flatMap(
        (event) => event?.objectId ?? [],
      ),
    all,
  ],
  events: ['reader', async (client) => (await client.events(filter)).map(({ objectId }) => objectId), all],
  'a search with OR': [
    'reader',
    async (client) => (await client.events({ ...filter, search: 'org:initech OR -org:initech' })).length,
    counted,
  ],
  totalCount: [
    'reader',
    async (client) => (await client.ask('{ events(filter: { object: "Seed" }) { totalCount } }')).totalCount,
    counted,
  ],
  eventStats: [
    'reader',
    async (client) => (await client.ask('{ eventStats(filter: { object: "Seed" }) { count } }'))[0].count,
    counted,
  ],
  funnel: [
    'reader',
    async (client) => {
      const step = '{ object: "Seed", organization: "initech" }';
      return (await client.ask(`{ funnel(steps: [${step}], windowSeconds: 0) { authors } }`))[0].authors > 0;
    },
    seesInitech,
  ],
  cohorts: [
    'reader',
    async (client) => {
      const filter = '{ object: "Seed", organization: "initech" }';
      return (
        (await client.ask(`{ cohorts(filter: ${filter}, interval: YEAR, periods: 1) { start } }`)).length > 0
      );
    },
    seesInitech,
  ],
  eventAdded: [
    'reader',
    async (client) => {
      const stream = await client.subscribe({ object: ['Seed', 'End'] }, -1);
      const seen = [];
      await tracks.create(anEvent({ object: 'End', objectId: 'end', metadata: PLACES['acme/red'] }));
      while (seen.at(-1) !== 'end') {
        const { data, errors } = await stream.next();
        if (errors) throw errors[0].extensions;
        seen.push(data.eventAdded.objectId);
      }
      await stream.close();
      return seen.slice(0, -1);
    },
    all,
  ],
  export: ['reader', (client) => exported(client, ''), all],
  'export by ticket': [
    'reader',
    async (client) => {
      const { ticket } = JSON.parse(
        await rest(client, '/export/ticket?search=object:Seed', { method: 'POST' }),
      );
      return exported(clientOf(client.url), ticket);
    },
    all,
  ],
  'the legacy route': [
    'reader',
    async (client) =>
      JSON.parse(await rest(client, '/groups/red/events?object=Seed')).map(({ object_id }) => object_id),
    (reaches) => reaches.filter((place) => place.endsWith('red')),
  ],
  eraseEvents: ['admin', (client) => client.erase(filter, true), counted],
  holds: [
    'admin',
    async (client) => [
      await releaseHold(client, await placeHold(client, filter)),
      await client.ask('{ holds { id } }'),
    ],
    () => [true, []],
  ],
  me: ['anyone', (client) => client.ask('{ me { __typename } }'), () => ({ __typename: 'Me' })],
  createToken: [
    'any key',
    async (client) => typeof (await client.token({ role: (await client.ask('{ me { role } }')).role })).key,
    () => 'string',
  ],
  keys: ['admin', async (client) => Array.isArray(await client.ask('{ keys { id } }')), () => true],
  createKey: [
    'admin but no token',
    async (client) => {
      const { key } = await client.ask('mutation { createKey(input: { role: READER }) { key } }');
      return (await clientOf(tracks.url, key).events(filter)).map(({ objectId }) => objectId);
    },
    all,
  ],
  ...Object.fromEntries(
    ['revokeKey', 'releaseHold', 'deleteStream', 'deleteAlert'].map((name) => [
      name,
      ['admin', (client) => client.ask(`mutation { ${name}(id: "none") }`), () => false],
    ]),
  ),
  streams: ['admin', (client) => client.ask('{ streams { id } }'), () => []],
  // Each of these two gets past the check of its rights, and no further.
  createStream: [
    'admin',
    (client) => codeUnlessBarred(createStream(client, { kind: 'WEBHOOK', url: 'nowhere' })),
    () => 'BAD_USER_INPUT',
  ],
  updateStream: [
    'admin',
    (client) => codeUnlessBarred(updateStream(client, { id: 'none' }, {})),
    () => 'NOT_FOUND',
  ],
  alerts: ['admin', (client) => client.ask('{ alerts { id } }'), () => []],
  createAlert: [
    'admin',
    async (client) =>
      client.ask(`mutation { deleteAlert(id: "${(await createAlert(client, { filter })).id}") }`),
    () => true,
  ],
  setRetention: [
    'admin of a whole organization',
    (client) => client.ask('mutation { setRetention(organization: "acme", days: null) }'),
    () => true,
  ],
  retentionPreview: [
    'admin of a whole organization',
    (client) => client.ask('{ retentionPreview(organization: "acme", days: 9) { events } }'),
    () => ({ events: 0 }),
  ],
  objectSchemas: ['admin', (client) => client.ask('{ objectSchemas { object } }'), () => []],
  setObjectSchema: [
    'unscoped admin',
    (client) => client.ask('mutation { setObjectSchema(object: "None", schema: null) }'),
    () => false,
  ],
  retentionRules: ['admin', (client) => client.ask('{ retentionRules { days } }'), () => []],
  rejections: ['unscoped admin', async (client) => Array.isArray(await client.rejections()), () => true],
  logState: ['reader', async (client) => (await client.ask('{ logState { size } }')).size > 0, () => true],
  checkpoint: [
    'anyone',
    async (client) => (await rest(client, '/checkpoint')).startsWith('tracks/'),
    () => true,
  ],
  proofs: [
    'anyone',
    (client) =>
      client.ask('{ inclusionProof(position: 0, size: 2) consistencyProof(from: 1, to: 2) }').then(counted),
    () => 1,
  ],
};

describe.each(
  ['writer', 'reader', 'admin'].flatMap((role) =>
    SCOPES.flatMap((scope) =>
      Object.keys(CLIENTS)
        .filter((kind) => ['key', 'token'].includes(kind) || !scope.scope.group)
        .map((kind) => ({ role, kind, ...scope })),
    ),
  ),
)('a $role $kind for $name', ({ role, kind, name, scope, reaches }) => {
  let client;
  beforeAll(async () => {
    client = await CLIENTS[kind](role, scope);
  });

  test.each(Object.entries(OPERATIONS))('%s', async (_operation, [needs, attempt, expected]) => {
    const isAdmin = role === 'admin';
    const allowed =
      {
        anyone: true,
        'unscoped admin': isAdmin && name === 'everything',
        'admin of a whole organization': isAdmin && !scope.group,
        'admin but no token': isAdmin && kind !== 'token',
        'any key': kind === 'key',
      }[needs] ??
      (needs === role || isAdmin);
    if (allowed) expect(await attempt(client)).toEqual(expected(reaches));
    else await expect(attempt(client)).rejects.toMatchObject({ code: 'FORBIDDEN' });
  });
});

test('every field of the schema has its row above', async () => {
  const { queryType, mutationType } = await tracks.ask(
    '{ __schema { queryType { fields { name } } mutationType { fields { name } } } }',
  );
  const triedAs = {
    node: 'event',
    createHold: 'holds',
    inclusionProof: 'proofs',
    consistencyProof: 'proofs',
  };
  const names = [...queryType.fields, ...mutationType.fields].map(({ name }) => triedAs[name] ?? name);
  expect(names.filter((name) => !(name in OPERATIONS))).toEqual([]);
});

describe.each([
  ['no', undefined],
  ['a made-up', `trk_${'0'.repeat(16)}_${'a'.repeat(43)}`],
  ['a garbled', 'x.y.z'],
])('with %s credential', (_name, key) => {
  test.each(Object.entries(OPERATIONS).filter(([name]) => name !== 'eventAdded'))(
    '%s is refused',
    async (_operation, [, attempt]) => {
      await expect(attempt(clientOf(tracks.url, key))).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
    },
  );

  test('only the pages and the schema are open', async () => {
    const stranger = clientOf(tracks.url, key);
    for (const path of ['/', '/docs', '/openapi.json', '/health', '/ready', '/metrics'])
      expect((await stranger.request(path)).status).toBe(200);
    expect(await stranger.ask('{ __schema { queryType { name } } }')).toEqual({
      queryType: { name: 'Query' },
    });
    for (const query of [
      'subscription { eventAdded { id } }',
      '{ __schema: checkpoint { size } }',
      '{ __schema { description } ...F } fragment F on Query { checkpoint { size } }',
    ]) {
      expect((await stranger.post('/graphql', { query })).status).toBe(401);
    }
  });
});
