import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import aws4 from 'aws4';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { RELEASED, releasedPath, releasedText, restoreRelease, startOnRelease } from '../support/release.js';
import { anEvent, clientOf } from '../support/tracks.js';

const { keys, verifierKey } = RELEASED;
const rowsOf = (ndjson) => ndjson.trimEnd().split('\n').map(JSON.parse);
const EXPORTED = rowsOf(releasedText('export.ndjson'));
const VERIFY = ['verify', '--checkpoint', releasedPath('checkpoint.txt'), '--key', verifierKey];

test('its migration is unchanged', () => {
  const checksum = hash('sha256', readFileSync('prisma/migrations/0001_initial/migration.sql'));
  expect(releasedText('dump.sql')).toContain(checksum);
});

test('its events come back whole, through an export and through GraphQL', async () => {
  const tracks = await startOnRelease();
  const exported = rowsOf(await (await tracks.request('/export')).text());
  expect(exported).toMatchObject(EXPORTED);
  // As text, since the matcher above allows added keys, and passes over one named `__proto__`.
  const contentOf = ({ id, date, metadata }) => JSON.stringify([id, date, metadata]);
  expect(exported.map(contentOf)).toEqual(EXPORTED.map(contentOf));
  expect((await tracks.events()).map(contentOf)).toEqual(EXPORTED.map(contentOf));
});

test('its log verifies against its checkpoint, also after more writes and erasures', async () => {
  const tracks = await startOnRelease();
  expect(tracks.server.verifierKey).toBe(verifierKey);
  expect(await runCli(VERIFY, tracks)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('1 of them'),
  });
  await tracks.create(anEvent());
  expect(await tracks.erase({ author: ['bo@example.com'] })).toBe(4);
  expect(await runCli(VERIFY, tracks)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('5 of them'),
  });
});

test('it verifies, and its keys are listed, before any server has upgraded it', async () => {
  const env = { DATABASE_URL: await restoreRelease() };
  expect((await runCli(VERIFY, { env })).code).toBe(0);
  expect(JSON.parse((await runCli(['key', 'list', '--json'], { env })).stdout)).toHaveLength(4);
});

test("its rejections are erased by what they name, and only by their own tenant's admin", async () => {
  const tracks = await startOnRelease();
  const acme = await tracks.withKey({ role: 'admin', organization: 'acme' });
  const authors = async () => (await tracks.rejections()).map(({ body }) => /\w+@/.exec(body)[0]);
  await acme.erase({ author: ['dee@example.com', 'y@example.com'] });
  expect(await authors()).toEqual(['dee@', 'cy@']);
  await acme.erase({ author: ['cy@example.com'] });
  expect(await authors()).toEqual(['dee@']);
  await tracks.erase({ author: ['dee@example.com'] });
  expect(await authors()).toEqual([]);
});

test('its erased event stays erased, and cannot be sent again', async () => {
  const tracks = await startOnRelease();
  expect(await tracks.ask(`{ event(id: "${RELEASED.erasedId}") { id } }`)).toBeNull();
  expect((await tracks.post('/event', anEvent({ id: RELEASED.erasedId }))).status).toBe(409);
  expect(await tracks.events({ system: true, object: ['Tracks.Erasure'] })).toMatchObject([
    { metadata: { reason: 'Request 17', positions: [16] } },
  ]);
});

test('its keys and its token have the rights that they had', async () => {
  const { url } = await startOnRelease();
  const [writer, reader, revoked] = [keys.writer, keys.reader, keys.revoked].map(({ key }) =>
    clientOf(url, key),
  );
  expect((await reader.events()).map(({ objectId }) => objectId)).toEqual(['v-1', 'v-1', 'proved']);
  expect((await clientOf(url, RELEASED.token).events()).map(({ author }) => author)).toEqual(['José', 'Zoë']);
  expect((await writer.create(anEvent())).recordedBy).toBe(keys.writer.id);
  expect((await writer.post('/event', anEvent({ metadata: { organization: 'globex' } }))).status).toBe(403);
  expect((await revoked.request('/checkpoint')).status).toBe(401);

  const path = '/groups/payments/events';
  const { headers } = aws4.sign(
    { host: new URL(url).host, path, service: 'execute-api', region: 'us-east-1' },
    { accessKeyId: keys.reader.awsAccessKeyId, secretAccessKey: keys.reader.awsSecretAccessKey },
  );
  expect(await (await fetch(url + path, { headers })).json()).toHaveLength(4);
});

test('its cursors go on from where they were', async () => {
  const tracks = await startOnRelease();
  for (const [order, { after, ids }] of Object.entries(RELEASED.cursors)) {
    const { nodes } = await tracks.ask(`{ events(orderBy: ${order}, after: "${after}") { nodes { id } } }`);
    expect(nodes.map(({ id }) => id)).toEqual(ids);
  }
});

test('its rejections are listed, also from its cursor', async () => {
  const tracks = await startOnRelease();
  const query =
    'query ($after: String) { rejections(after: $after) { nodes { receivedAt reason body truncated sentBy } } }';
  expect((await tracks.ask(query)).nodes).toEqual(RELEASED.rejections);
  expect((await tracks.ask(query, { after: RELEASED.rejectionCursor })).nodes).toEqual(
    RELEASED.rejections.slice(1),
  );
});

test('its proof file verifies, and the event still has that leaf and that proof', async () => {
  const tracks = await startOnRelease();
  const checked = await runCli(['verify', '--proof', releasedPath('proof.json'), '--key', verifierKey]);
  expect(checked).toMatchObject({ code: 0, stdout: expect.stringContaining('Valid') });
  const { leaf, position, proof, note } = JSON.parse(releasedText('proof.json'));
  expect(await tracks.ask(`{ event(id: "${JSON.parse(leaf).id}") { leaf } }`)).toEqual({ leaf });
  expect(await tracks.ask(`{ inclusionProof(position: ${position}, size: ${note.split('\n')[1]}) }`)).toEqual(
    proof,
  );
});

test.each([
  ['imported.ndjson', 8],
  ['imported.csv', 2],
  ['export.ndjson', EXPORTED.length],
])('importing %s again adds nothing, and has no bad row', async (name, count) => {
  const { env } = await startOnRelease();
  expect(await runCli(['import', '-'], { env, input: releasedText(name) })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`Imported 0 events; ${count} already there; 0 bad rows.`),
  });
});

test("its events are found by today's rules of search", async () => {
  const tracks = await startOnRelease();
  const found = async (search) => (await tracks.events({ search })).map(({ id }) => id);
  const idsOf = (isWanted) => EXPORTED.filter(isWanted).map(({ id }) => id);
  for (const [search, wanted] of [
    ['jose OR ZOE\u0308', idsOf(({ author }) => ['José', 'Zoë'].includes(author))],
    ['organization', idsOf(({ metadata }) => 'organization' in metadata)],
    ['ip:0.0.0.0/0 ip:::/0', idsOf((event) => isIP(event.author_ip))],
    ['metadata.targets.id:u-*', idsOf(({ metadata }) => metadata.targets)],
  ]) {
    expect(wanted).not.toEqual([]);
    expect(await found(search)).toEqual(wanted);
  }
});
