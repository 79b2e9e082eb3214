import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { anEvent, useTracks } from '../support/tracks.js';

const tracks = useTracks();

test.each([
  ['return=minimal', 'return=minimal'],
  ['RETURN = "minimal"; detail=none', 'return=minimal'],
  ['respond-async, wait=10,return=minimal', 'return=minimal'],
  ['return=representation, return=minimal', 'return=representation'],
  ['note="a \\", return=minimal, b"', null],
  ['no-return=minimal', null],
  ['return=minimal-ish', null],
  ['', null],
])('"Prefer: %s" applies %s', async (prefer, applied) => {
  const { headers, body } = await tracks.post('/events', [anEvent()], { prefer });
  expect([headers.get('preference-applied'), headers.get('vary')]).toEqual([applied, 'prefer']);
  expect('author' in body[0].event).toBe(applied !== 'return=minimal');
});

test('a minimal result says where the event is, and whether it is new', async () => {
  const event = anEvent({ id: randomUUID() });
  const post = async () => (await tracks.post('/events', [event], { prefer: 'return=minimal' })).body;
  const stored = { id: event.id, position: expect.any(Number), findings: [] };
  expect(await post()).toEqual([{ event: stored, created: true }]);
  expect(await post()).toEqual([{ event: stored, created: false }]);
});

test('a page may read Preference-Applied, and the reply still varies by origin', async () => {
  const { headers } = await tracks.post('/events', [], { origin: 'http://localhost:5173' });
  expect(headers.get('vary')).toBe('origin, prefer');
  expect(headers.get('access-control-expose-headers')).toContain('preference-applied');
});

test('/event and /graphql answer in full, and claim no preference', async () => {
  const headers = { prefer: 'return=minimal', 'content-type': 'application/json' };
  const one = await tracks.post('/event', anEvent(), headers);
  const page = await tracks.post('/graphql', { query: '{ events { nodes { author } } }' }, headers);
  expect(one.body).toMatchObject({ position: expect.any(Number), findings: [], author: 'ana@example.com' });
  expect(page.body.data.events.nodes).toContainEqual({ author: 'ana@example.com' });
  expect([one, page].map((reply) => reply.headers.get('preference-applied'))).toEqual([null, null]);
});
