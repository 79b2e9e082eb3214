import { expect, test } from 'vitest';
import { anEvent, useTracks } from '../support/tracks.js';

const tracks = useTracks();
const CHANGES = 'changes { path kind before after redacted }';
const members = (count) => Object.fromEntries(Array.from({ length: count }, (_, index) => [`k${index}`, 1]));
const pageOf = (author, fields) => `events(filter: { author: "${author}" }) { nodes { ${fields} } }`;

test('every way to an event gives its changes, without `metadata` being selected', async () => {
  const metadata = JSON.parse(
    '{"before": {"__proto__": {"admin": false}, "password": "hunter2hunter2"}, "after": {"__proto__": {"admin": true}, "password": "swordfish99", "constructor": null}}',
  );
  const changes = [
    { path: '__proto__.admin', kind: 'CHANGED', before: false, after: true, redacted: false },
    { path: 'constructor', kind: 'ADDED', before: null, after: null, redacted: false },
    { path: 'password', kind: 'CHANGED', before: '[REDACTED]', after: '[REDACTED]', redacted: true },
  ];
  const input = anEvent({ author: 'each', metadata });
  const created = await tracks.ask(
    `mutation ($input: EventInput!) { createEvent(input: $input) { id ${CHANGES} } }`,
    { input },
  );
  const [batched, refused] = await tracks.ask(
    `mutation ($inputs: [EventInput!]!) { createEvents(inputs: $inputs) { event { ${CHANGES} } } }`,
    { inputs: [input, anEvent({ date: 'soon' })] },
  );
  const single = await tracks.ask(`{ event(id: "${created.id}") { ${CHANGES} } }`);
  const { nodes } = await tracks.ask(
    `{ ${pageOf('each', '...Shown')} } fragment Shown on Event { ${CHANGES} }`,
  );
  const stream = await tracks.subscribe({ author: ['each'] }, -1, CHANGES);
  const followed = (await stream.next()).data.eventAdded;
  await stream.close();
  const events = [created, batched.event, single, ...nodes, followed];
  expect(events.map((event) => event.changes)).toEqual(Array(6).fill(changes));
  expect(refused.event).toBeNull();
});

test('paths that outgrow a reply are refused, and the rest of such a change can be read', async () => {
  const key = 'k '.repeat(30_000);
  const metadata = { before: { [key]: {} }, after: { [key]: members(1000) } };
  await tracks.record([anEvent({ author: 'long', metadata })]);
  await expect(tracks.ask(`{ ${pageOf('long', CHANGES)} }`)).rejects.toThrow('32 MiB');
  const { nodes } = await tracks.ask(`{ ${pageOf('long', 'changes { kind }')} }`);
  expect(nodes[0].changes).toHaveLength(1000);
});
