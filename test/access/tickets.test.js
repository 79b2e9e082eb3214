import { expect, onTestFinished, test, vi } from 'vitest';
import { anEvent, clientOf, startTracks, useTracks } from '../support/tracks.js';

const tracks = useTracks({ mode: 'serve' });
const QUERY = 'format=csv&search=object:Vulnerability';

const ask = (client, query = QUERY) => client.post(`/export/ticket?${query}`, '');
const ticketOf = async (client) => (await ask(client)).body.ticket;

async function use(ticket, query = QUERY, url = tracks.url) {
  const response = await fetch(`${url}/export?${query}&ticket=${ticket}`);
  return {
    status: response.status,
    text: await response.text(),
    cache: response.headers.get('cache-control'),
  };
}

test("a ticket starts its export on any replica, on the record as its caller's", async () => {
  await tracks.record([anEvent({ author: 'José' }), anEvent({ author: 'unseen' })]);
  const key = await tracks.withKey({ role: 'reader', name: 'auditor' });
  const ticket = await ticketOf(await key.token({ role: 'READER', author: 'José' }));
  const replica = await startTracks({ mode: 'serve', databaseUrl: tracks.databaseUrl });
  const { status, text, cache } = await use(ticket, 'search=object%3AVulnerability&format=csv', replica.url);
  expect([status, cache, text.includes('José'), text.includes('unseen')]).toEqual([
    200,
    'no-store',
    true,
    false,
  ]);
  const records = await tracks.events({ system: true, object: ['Tracks.Export'] });
  expect(records).toMatchObject([
    {
      author: `key:${key.credentials.id}`,
      metadata: { keyName: 'auditor', tokenAuthor: 'José', tokenId: expect.any(String) },
    },
  ]);
  expect(records[0].metadata.filter).toEqual({ search: 'object:Vulnerability' });
});

test('a ticket is good for nothing else, and nothing else is a ticket', async () => {
  const ticket = await ticketOf(tracks);
  const token = await tracks.token({ role: 'READER' });
  const replies = await Promise.all([
    use(ticket, 'format=csv'),
    use(ticket, `${QUERY}&system=true`),
    use(ticket, `${QUERY}&search=x`),
    use(`${ticket.slice(0, -30)}x${ticket.slice(-30)}`),
    use(tracks.key),
    use(token.key),
    clientOf(tracks.url, ticket).request(`/export?${QUERY}`),
    ask(clientOf(tracks.url), `${QUERY}&ticket=${ticket}`),
    fetch(`${tracks.url}/checkpoint?ticket=${ticket}`),
  ]);
  expect(replies.map(({ status }) => status)).toEqual(Array(9).fill(401));
});

test('a bad search is refused when the ticket is asked for', async () => {
  expect(await ask(tracks, 'search=autor:ana')).toMatchObject({
    status: 422,
    body: { detail: expect.stringContaining('unknown field "autor"') },
  });
});

test('a ticket lasts a minute, and no longer than its token', async () => {
  const tickets = [
    await ticketOf(tracks),
    await ticketOf(await tracks.token({ role: 'READER', ttlSeconds: 20 })),
  ];
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 21_000 });
  onTestFinished(() => vi.useRealTimers());
  expect([(await use(tickets[0])).status, (await use(tickets[1])).status]).toEqual([200, 401]);
  vi.setSystemTime(Date.now() + 40_000);
  expect(await use(tickets[0])).toMatchObject({ status: 401, text: expect.stringContaining('has expired') });
});

test('a ticket dies with its key', async () => {
  const reader = await tracks.withKey({ role: 'reader' });
  const ticket = await ticketOf(reader);
  await tracks.sql('UPDATE keys SET revoked_at = now() WHERE id = $1', [reader.credentials.id]);
  // A server that has not seen the key has nothing cached to wait out.
  const replica = await startTracks({ mode: 'serve', databaseUrl: tracks.databaseUrl });
  expect(await use(ticket, QUERY, replica.url)).toMatchObject({
    status: 401,
    text: expect.stringContaining('revoked'),
  });
});
