import { expect, test } from 'vitest';
import { eventOf, placeHold, setRetention, startTenants } from '../support/policy.js';
import { clientOf, startTracks } from '../support/tracks.js';

const denialsOf = (client) =>
  client.events({ system: true, outcome: ['DENIED'] }, 'action author object objectId authorRole metadata');
const countsOf = async (client) => (await denialsOf(client)).map(({ metadata }) => metadata.count);

test("a valid credential's refusals are on record, for its own tenant to see", async () => {
  const { root, other, acme, globex } = await startTenants();
  const writer = await other.withKey({ role: 'writer', organization: 'acme' });
  await writer.request('/export');
  await writer.graphql('mutation { eraseEvents(filter: { search: "secret plan" }, reason: "r") }');
  await writer.post('/events', [eventOf('acme', 'mine'), eventOf('globex', 'theirs')]);
  await writer.graphql('mutation { createToken(input: { role: WRITER, organization: "globex" }) { token } }');
  await writer.post('/event', {});
  await clientOf(other.url, `${writer.key}x`).request('/export');

  const common = { author: `key:${writer.credentials.id}`, object: 'Tracks.Denial', authorRole: 'WRITER' };
  const denial = (action, objectId, says) => ({
    ...common,
    action,
    objectId,
    metadata: { organization: 'acme', count: 1, reason: expect.stringContaining(says) },
  });
  await expect
    .poll(() => denialsOf(root))
    .toMatchObject([
      denial('READ', 'readEvents', 'A writer cannot read events'),
      denial('DELETE', 'eraseEvents', 'takes the admin role'),
      denial('CREATE', 'recordEvents', 'limited to organization "acme"'),
      denial('CREATE', 'createToken', 'wider than its key'),
    ]);
  expect(JSON.stringify(await denialsOf(acme))).not.toMatch(/secret plan|globex/);
  expect([await countsOf(acme), await countsOf(globex)]).toEqual([[1, 1, 1, 1], []]);
});

test('a refused dry run or preview is not recorded as an attempt to change anything', async () => {
  const { root, acme } = await startTenants();
  await root.create(eventOf('acme', 'held'));
  await placeHold(root, {});
  await setRetention(root, 'acme', 365);
  for (const dryRun of [true, false])
    await expect(acme.erase({ objectId: ['held'] }, dryRun)).rejects.toMatchObject({ code: 'CONFLICT' });
  await acme.graphql('{ retentionPreview(organization: "acme", days: 1) { events } }');
  await expect(setRetention(acme, 'acme', 1)).rejects.toMatchObject({ code: 'FORBIDDEN' });
  await expect
    .poll(async () => (await denialsOf(acme)).map(({ action, objectId }) => `${action} ${objectId}`))
    .toEqual(['READ erasureDryRun', 'DELETE eraseEvents', 'READ retentionPreview', 'UPDATE setRetention']);
});

test('a flood is counted whole in a few records, through any tokens, also when the server stops', async () => {
  const { root, other } = await startTenants();
  const writer = await other.withKey({ role: 'writer', organization: 'acme' });
  const senders = [writer, await writer.token({ role: 'WRITER' }), await writer.token({ role: 'WRITER' })];
  const flood = () =>
    Promise.all(senders.map((sender) => sender.post('/events', Array(100).fill(eventOf('globex', 'x')))));
  const total = async () => (await countsOf(root)).reduce((sum, count) => sum + count, 0);
  await flood();
  await expect.poll(total, { timeout: 20_000, interval: 300 }).toBe(300);
  await flood();
  await other.server.close();
  expect(await total()).toBe(600);
  const denials = await denialsOf(root);
  expect(denials.length).toBeLessThan(6);
  expect(denials.at(-1).metadata.fromSeveral).toBe(true);
});

test('going over the rate limit is on record too', async () => {
  const tracks = await startTracks({ mode: 'serve', rateLimit: 5 });
  const reader = await tracks.withKey({ role: 'reader' });
  await reader.request('/checkpoint');
  await Promise.all(Array.from({ length: 20 }, () => reader.request('/checkpoint')));
  await expect
    .poll(async () => (await denialsOf(tracks))[0], { timeout: 10_000, interval: 400 })
    .toMatchObject({ objectId: 'request', metadata: { reason: expect.stringContaining('rate limit') } });
});
