import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, inject, onTestFinished, TestRunner } from 'vitest';
import { startServer } from '../../src/server/server.ts';
import { disconnectAll, dropDatabase, makeDatabase, urlsOf } from './databases.js';
import { sql, unguarded } from './sql.js';

export const SECRET = 'a secret that is only ever used by the tests';

export function scratchFolder() {
  return mkdtempSync(join(inject('scratch'), 'case-'));
}

export const isOnCitus = inject('citusNodes').length > 0;

/** Those that no one test owns. `drop-databases.js` drops them after each file. */
export const fileDatabases = [];

/** Citus runs a process for each database, so there they are dropped as soon as they can be. */
export async function createDatabase(server = inject('postgresUrl'), template = 'template1') {
  const nodes = server === inject('postgresUrl') ? inject('citusNodes') : [];
  if (nodes.length > 0 && template !== 'template1') await disconnectAll(server, nodes, template);
  const url = await makeDatabase(server, nodes, template);
  if (nodes.length === 0) return url;
  const drop = () => dropDatabase(server, nodes, url);
  if (TestRunner.getCurrentTest()) onTestFinished(drop);
  else fileDatabases.push(drop);
  return url;
}

/** An event that follows every rule. */
export function anEvent(changes) {
  return {
    action: 'UPDATE',
    author: 'ana@example.com',
    date: '2025-03-04T05:06:07.123456Z',
    mechanism: 'WEB',
    object: 'Vulnerability',
    objectId: 'v-1',
    metadata: { organization: 'acme', group: 'payments' },
    ...changes,
  };
}

export const EVENT_FIELDS = `id position action author date mechanism object objectId metadata organization group sessionId outcome
  authorAnonymous authorIp authorRole authorUserAgent receivedAt recordedBy system findings { code path message }`;

export function clientOf(url, key, ownHeaders) {
  const request = (path, init = {}) =>
    fetch(url + path, {
      ...init,
      headers: { ...(key && { authorization: `Bearer ${key}` }), ...ownHeaders, ...init.headers },
    });

  /** Text and bytes are sent as they are; anything else as JSON. */
  async function post(path, body, headers = { 'content-type': 'application/json' }) {
    const raw = typeof body === 'string' || body instanceof Uint8Array;
    const response = await request(path, {
      method: 'POST',
      headers,
      body: raw ? body : JSON.stringify(body),
    });
    return { status: response.status, headers: response.headers, body: await response.json() };
  }

  const graphql = async (query, variables) => (await post('/graphql', { query, variables })).body;

  /** The first field's value. It throws the first error, with its code. */
  async function ask(query, variables) {
    const { data, errors } = await graphql(query, variables);
    if (errors) throw Object.assign(new Error(errors[0].message), errors[0].extensions);
    return Object.values(data)[0];
  }

  async function record(events) {
    const { body } = await post('/events', events);
    return body.map(({ event, error }) => {
      if (error) throw new Error(error.message);
      return event;
    });
  }

  async function events(filter = {}, fields = EVENT_FIELDS) {
    const query = `query ($filter: EventFilter, $after: String) {
      events(filter: $filter, orderBy: POSITION_ASC, first: 1000, after: $after) { nodes { ${fields} } pageInfo { hasNextPage endCursor } }
    }`;
    const all = [];
    for (let page; page?.pageInfo.hasNextPage ?? true; all.push(...page.nodes))
      page = await ask(query, { filter, after: page?.pageInfo.endCursor });
    return all;
  }

  /** Resolves once subscribed. `next` gives each result in turn, and undefined when the stream ends. */
  async function subscribe(filter, afterPosition, fields = 'position author objectId metadata') {
    const query = `subscription ($filter: EventFilter, $afterPosition: SafeInt) { eventAdded(filter: $filter, afterPosition: $afterPosition) { ${fields} } }`;
    const headers = { 'content-type': 'application/json', accept: 'text/event-stream' };
    const response = await request('/graphql', {
      method: 'POST',
      headers,
      body: JSON.stringify({ query, variables: { filter, afterPosition } }),
    });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let held = '';
    async function next() {
      for (;;) {
        const match = /^data: (\{.*)\n/m.exec(held);
        if (match) {
          held = held.slice(match.index + match[0].length);
          return JSON.parse(match[1]);
        }
        const { value, done } = await reader.read();
        if (done) return undefined;
        held += value;
      }
    }
    return { next, close: () => reader.cancel() };
  }

  return {
    url,
    key,
    request,
    post,
    graphql,
    ask,
    record,
    events,
    subscribe,
    create: (input) =>
      ask(`mutation ($input: EventInput!) { createEvent(input: $input) { ${EVENT_FIELDS} } }`, { input }),
    rejections: async () =>
      (await ask('{ rejections(first: 1000) { nodes { receivedAt reason body truncated } } }')).nodes,
    erase: (filter, dryRun) =>
      ask(
        'mutation ($filter: EventFilter!, $dryRun: Boolean) { eraseEvents(filter: $filter, reason: "request 17", dryRun: $dryRun) }',
        { filter, dryRun },
      ),
    token: async (input) =>
      clientOf(
        url,
        (await ask('mutation ($input: TokenInput!) { createToken(input: $input) { token } }', { input }))
          .token,
      ),
  };
}

/** A server in this process. Under `serve`, the client that is returned holds an admin key. */
export async function openTracks(options = {}) {
  const databaseUrl = options.databaseUrl ?? (await createDatabase(undefined, inject('template')));
  const server = await startServer({ port: 0, secret: SECRET, logLevel: 'silent', ...options, databaseUrl });
  async function withKey(request) {
    const credentials = await server.createKey(request);
    return { ...clientOf(server.url, credentials.key), credentials };
  }
  const nodeUrls = () => urlsOf(databaseUrl, inject('citusNodes'));
  const client = options.mode === 'serve' ? await withKey({ role: 'admin' }) : clientOf(server.url);
  return {
    ...client,
    server,
    databaseUrl,
    secret: options.secret ?? SECRET,
    withKey,
    sql: (text, values) => sql(databaseUrl, text, values),
    unguarded: (statements, values) => unguarded(databaseUrl, statements, values),
    nodeUrls,
    sqlOnAllNodes: async (text, values) =>
      (await Promise.all(nodeUrls().map((url) => sql(url, text, values)))).flat(),
    env: { DATABASE_URL: databaseUrl, TRACKS_SECRET: SECRET, FT_API_URL: server.url, FT_API_KEY: client.key },
  };
}

/** A server for the current test. */
export async function startTracks(options) {
  const tracks = await openTracks(options);
  onTestFinished(tracks.server.close);
  return tracks;
}

/** A server for a whole file. */
export function useTracks(options) {
  const tracks = {};
  beforeAll(async () => {
    Object.assign(tracks, await openTracks(options));
  });
  afterAll(() => tracks.server?.close());
  return tracks;
}
