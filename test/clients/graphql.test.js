// The GraphQL clients that the manual names, as their own documentation sets them up.
import { execFileSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { Client, fetchExchange } from '@urql/core';
import { persistedExchange } from '@urql/exchange-persisted';
import { createClient as createSseClient } from 'graphql-sse';
import { createClient as createWsClient } from 'graphql-ws';
import relay from 'relay-runtime';
import { firstValueFrom } from 'rxjs';
import { expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { anEvent, scratchFolder, useTracks } from '../support/tracks.js';

const require = createRequire(import.meta.url);
const tracks = useTracks({ mode: 'serve' });
const CREATE = 'mutation ($input: EventInput!) { createEvent(input: $input) { id author } }';
const FIND = 'query ($author: String!) { events(filter: { author: [$author] }) { nodes { id } } }';
const FOLLOW = `subscription ($author: String!) {
  eventAdded(filter: { author: [$author] }, afterPosition: -1) { id } }`;

/** What each client is given, and the requests that it then makes. */
function connection() {
  const requests = [];
  const url = `${tracks.url}/graphql`;
  const headers = { authorization: `Bearer ${tracks.key}` };
  const watchedFetch = (...request) => requests.push(request) && fetch(...request);
  return { requests, url, uri: url, headers, fetchOptions: { headers }, fetch: watchedFetch };
}

const apolloWith = (link) => new ApolloClient({ link, cache: new InMemoryCache() });
const sha256 = (text) => hash('sha256', text);

test.each([
  ['HttpLink', (options) => new HttpLink(options)],
  ['HttpLink, with queries by GET', (options) => new HttpLink({ ...options, useGETForQueries: true })],
  ['BatchHttpLink', (options) => new BatchHttpLink(options)],
  ['persisted queries', (options) => new PersistedQueryLink({ sha256 }).concat(new HttpLink(options))],
  [
    'persisted queries in batches',
    (options) => new PersistedQueryLink({ sha256 }).concat(new BatchHttpLink(options)),
  ],
])('Apollo Client records, finds and is told of errors through %s', async (author, linkFor) => {
  const client = apolloWith(linkFor(connection()));
  const create = (changes) =>
    client.mutate({ mutation: gql(CREATE), variables: { input: anEvent(changes) } });
  const { id } = (await create({ author })).data.createEvent;
  const found = await client.query({ query: gql(FIND), variables: { author } });
  expect(found.data.events.nodes).toMatchObject([{ id }]);
  await expect(create({ date: 'soon' })).rejects.toMatchObject({
    errors: [{ extensions: { code: 'BAD_USER_INPUT' } }],
  });
});

test("Apollo's batch is one request, and its limits are those of one", async () => {
  const options = connection();
  const client = apolloWith(new BatchHttpLink({ ...options, batchMax: 20 }));
  const query = gql('query ($author: String!) { eventStats(filter: { author: [$author] }) { count } }');
  const count = (operations) =>
    Promise.all(
      Array.from({ length: operations }, (_, index) =>
        client.query({ query, variables: { author: `${operations} ${index}` } }),
      ),
    );
  expect(await count(10)).toHaveLength(10);
  expect(options.requests).toHaveLength(1);
  await expect(count(11)).rejects.toThrow('cost limit');
});

test("Apollo's multipart subscription is told which transport to use", async () => {
  const results = apolloWith(new HttpLink(connection())).subscribe({
    query: gql(FOLLOW),
    variables: { author: 'a' },
  });
  const { error } = await firstValueFrom(results);
  expect(error.bodyText ?? error.message).toContain('graphql-sse');
});

test.each([
  ['its defaults', []],
  ['persisted queries', [persistedExchange({ enableForMutation: true })]],
  ['persisted queries by GET', [persistedExchange({ preferGetForPersistedQueries: 'force' })]],
])('urql records, finds and subscribes with %s', async (name, exchanges) => {
  const author = `urql with ${name}`;
  const client = new Client({
    ...connection(),
    exchanges: [...exchanges, fetchExchange],
    fetchSubscriptions: true,
  });
  const { id } = (await client.mutation(CREATE, { input: anEvent({ author }) })).data.createEvent;
  expect((await client.query(FIND, { author })).data.events.nodes).toEqual([{ id }]);
  const followed = await new Promise((done) => {
    onTestFinished(client.subscription(FOLLOW, { author }).subscribe(done).unsubscribe);
  });
  expect(followed.data).toEqual({ eventAdded: { id } });
});

async function firstResult(client, request) {
  onTestFinished(() => client.dispose());
  for await (const result of client.iterate(request)) return result;
}

test('graphql-sse records and subscribes', async () => {
  const author = 'graphql-sse';
  const created = await firstResult(createSseClient(connection()), {
    query: CREATE,
    variables: { input: anEvent({ author }) },
  });
  expect(await firstResult(createSseClient(connection()), { query: FOLLOW, variables: { author } })).toEqual({
    data: { eventAdded: { id: created.data.createEvent.id } },
  });
});

test('graphql-sse in single-connection mode is told which mode to use', async () => {
  const client = createSseClient({ ...connection(), singleConnection: true, retryAttempts: 0 });
  await expect(firstResult(client, { query: FOLLOW })).rejects.toThrow('singleConnection: false');
});

test('graphql-ws fails at once, and the answer to its handshake says which transport to use', async () => {
  let answer = '';
  class Watched extends WebSocket {
    constructor(...args) {
      super(...args);
      this.on('unexpected-response', async (_request, response) => {
        answer = `${response.statusCode} ${(await response.toArray()).join('')}`;
        this.terminate();
      });
    }
  }
  const url = connection().url.replace('http', 'ws');
  const results = createWsClient({ url, webSocketImpl: Watched, retryAttempts: 0 }).iterate({
    query: FOLLOW,
  });
  await expect(results.next()).rejects.toBeDefined();
  expect(answer).toMatch(/^406 .*graphql-sse/);
});

test('Relay compiles a refetchable fragment on Event, and its query runs', async () => {
  const cwd = scratchFolder();
  const config = {
    src: '.',
    schema: resolve('schema.graphql'),
    language: 'javascript',
    eagerEsModules: false,
  };
  writeFileSync(join(cwd, 'relay.config.json'), JSON.stringify(config));
  writeFileSync(
    join(cwd, 'Row.js'),
    'graphql`fragment Row_event on Event @refetchable(queryName: "RowQuery") { author metadata }`',
  );
  execFileSync(require('relay-compiler'), [], { cwd, stdio: 'pipe' });

  const { id } = await tracks.create(anEvent({ author: 'relay' }));
  const network = relay.Network.create(({ text }, variables) => tracks.graphql(text, variables));
  const environment = new relay.Environment({ network, store: new relay.Store(new relay.RecordSource()) });
  await relay
    .fetchQuery(environment, require(join(cwd, '__generated__/RowQuery.graphql.js')), { id })
    .toPromise();
  expect(environment.getStore().getSource().get(id)).toMatchObject({ __typename: 'Event', author: 'relay' });
});
