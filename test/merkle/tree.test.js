import { createPublicKey, verify } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import {
  checkConsistency,
  checkInclusion,
  consistencyPath,
  hashLeaf,
  inclusionPath,
  subtreesOf,
} from '../../src/merkle/merkle.ts';
import { runCli } from '../support/cli.js';
import { auditPath, subproof, treeHash } from '../support/naive-tree.js';
import { anEvent, createDatabase, startTracks, useTracks } from '../support/tracks.js';

const tracks = useTracks();
const hex = (base64) => Buffer.from(base64, 'base64').toString('hex');
const upTo = (count) => [...Array(count).keys()];
const checkpoints = [];
let leaves;

beforeAll(async () => {
  for (const index of upTo(65)) {
    checkpoints.push(await tracks.ask('{ checkpoint { size rootHash note verifierKey } }'));
    await tracks.create(
      anEvent({
        objectId: `é${index}`,
        metadata: { b: [1e21, null], 10: 'x', 2: '\u2028', '😀': 1, '\ufb33': 2 },
      }),
    );
  }
  leaves = (await tracks.events({}, 'leaf')).map(({ leaf }) => leaf);
});

const head = (size) => ({ size, root: treeHash(leaves.slice(0, size)) });
const flip = (hash) => (hash[0] === '0' ? '1' : '0') + hash.slice(1);

/** Each hash changed in turn, one too many, and one too few. */
function corruptions(proof) {
  return [
    ...proof.map((hash, index) => proof.with(index, flip(hash))),
    [...proof, head(1).root],
    ...(proof.length > 0 ? [proof.slice(1)] : []),
  ];
}

async function fetchProofs(fields) {
  const proofs = [];
  for (let start = 0; start < fields.length; start += 32) {
    const { data } = await tracks.graphql(
      `{ ${fields.slice(start, start + 32).map((field, index) => `p${index}: ${field}`)} }`,
    );
    proofs.push(...upTo(Object.keys(data).length).map((index) => data[`p${index}`].map(hex)));
  }
  return proofs;
}

test('a leaf is canonical JSON, with its salt and without nulls or findings', () => {
  expect(leaves[7].replace(/"(id|receivedAt|salt)":"[^"]+"/g, '"$1":…')).toBe(
    '{"action":"UPDATE","author":"ana@example.com","date":"2025-03-04T05:06:07.123456Z","id":…,"mechanism":"WEB",' +
      '"metadata":{"10":"x","2":"\u2028","b":[1e+21,null],"😀":1,"\ufb33":2},"object":"Vulnerability","objectId":"é7","position":7,"receivedAt":…,"salt":…,"system":false}',
  );
  expect(new Set(leaves.map((leaf) => hex(JSON.parse(leaf).salt).length))).toEqual(new Set([32]));
  expect(new Set(leaves.map((leaf) => JSON.parse(leaf).salt)).size).toBe(65);
});

test('each checkpoint covers all acknowledged events, and is a signed note', async () => {
  for (const [size, { note, verifierKey, ...tree }] of checkpoints.entries()) {
    expect([tree.size, hex(tree.rootHash)]).toEqual([size, head(size).root]);
    const [, name, id, key] = /^([^+ ]+)\+([0-9a-f]{8})\+(.+)$/.exec(verifierKey);
    const text = `${name}\n${size}\n${tree.rootHash}\n`;
    const signature = Buffer.from(note.slice(`${text}\n— ${name} `.length), 'base64');
    const publicKey = createPublicKey({
      format: 'jwk',
      key: { kty: 'OKP', crv: 'Ed25519', x: Buffer.from(key, 'base64').toString('base64url', 1) },
    });
    expect(note).toBe(`${text}\n— ${name} ${signature.toString('base64')}\n`);
    expect([
      signature.toString('hex', 0, 4),
      verify(null, Buffer.from(text), publicKey, signature.subarray(4)),
    ]).toEqual([id, true]);
  }
  expect(await (await tracks.request('/checkpoint')).text()).toBe(
    (await tracks.ask('{ checkpoint { note } }')).note,
  );
});

test('every leaf of every tree up to 64 has the proof that RFC 6962 gives, and no other passes', async () => {
  for (let size = 1; size <= 64; size++) {
    const tree = head(size);
    const proofs = await fetchProofs(
      upTo(size).map((position) => `inclusionProof(position: ${position}, size: ${size})`),
    );
    expect(proofs).toEqual(upTo(size).map((position) => auditPath(position, leaves.slice(0, size))));
    for (const [position, proof] of proofs.entries()) {
      const passes = (hashes, at = position, leaf = leaves[position]) =>
        checkInclusion(hashLeaf(leaf), at, tree, hashes);
      expect(passes(proof)).toBe(true);
      expect([
        ...corruptions(proof).map((bad) => passes(bad)),
        passes(proof, position + 1),
        passes(proof, position, 'other'),
      ]).not.toContain(true);
    }
  }
});

test('every pair of sizes up to 64 has the proof that RFC 6962 gives, and no other passes', async () => {
  const heads = upTo(65).map(head);
  for (const [to, newer] of heads.entries()) {
    const proofs = await fetchProofs(
      upTo(to + 1).map((from) => `consistencyProof(from: ${from}, to: ${to})`),
    );
    expect(proofs).toEqual(
      upTo(to + 1).map((from) => (from === 0 ? [] : subproof(from, leaves.slice(0, to)))),
    );
    for (const [from, proof] of proofs.entries()) {
      const older = heads[from];
      expect(checkConsistency(older, newer, proof)).toBe(true);
      expect([
        ...corruptions(proof).map((bad) => checkConsistency(older, newer, bad)),
        checkConsistency({ ...older, root: flip(older.root) }, newer, proof),
        from > 0 && checkConsistency(older, { ...newer, root: flip(newer.root) }, proof),
      ]).not.toContain(true);
    }
  }
});

test('a proof in a tree of 2^50 leaves reads about a hundred hashes at most', () => {
  const size = 2 ** 50 - 1;
  for (const path of [inclusionPath(2 ** 40 + 5, size), consistencyPath(2 ** 40 + 5, size)]) {
    expect(path.flatMap(subtreesOf).length).toBeLessThanOrEqual(101);
    expect(path.reduce((sum, [start, end]) => sum + end - start, 0)).toBeGreaterThanOrEqual(size - 1);
  }
});

test.each([
  'inclusionProof(position: 5, size: 5)',
  'inclusionProof(position: 0, size: 66)',
  'inclusionProof(position: -1, size: 5)',
  'consistencyProof(from: 6, to: 5)',
  'consistencyProof(from: 1, to: 66)',
])('%s is refused', async (field) => {
  await expect(tracks.ask(`{ ${field} }`)).rejects.toMatchObject({ code: 'BAD_USER_INPUT' });
});

test('replicas that start at the same moment keep one tree', async () => {
  const databaseUrl = await createDatabase();
  const replicas = await Promise.all(upTo(3).map(() => startTracks({ databaseUrl })));
  await Promise.all(upTo(150).map((index) => replicas[index % 3].create(anEvent())));
  const all = (await replicas[0].events({}, 'leaf')).map(({ leaf }) => leaf);
  const notes = await Promise.all(
    replicas.map((replica) => replica.ask('{ checkpoint { size rootHash note } }')),
  );
  expect([notes[0].size, hex(notes[0].rootHash)]).toEqual([150, treeHash(all)]);
  expect(notes).toEqual(Array(3).fill(notes[0]));
});

test('a server with the wrong secret refuses to start', async () => {
  await expect(startTracks({ databaseUrl: tracks.databaseUrl, secret: 'x'.repeat(32) })).rejects.toThrow(
    'TRACKS_SECRET is not the secret',
  );
});

test('a proof file is checked offline, and fails if any part is changed', async () => {
  const { cwd } = await runCli(['proof', JSON.parse(leaves[20]).id, '-o', 'proof.json'], tracks);
  const good = JSON.parse(readFileSync(join(cwd, 'proof.json'), 'utf8'));
  const check = async (changes, key = tracks.server.verifierKey) => {
    writeFileSync(join(cwd, 'try.json'), JSON.stringify({ ...good, ...changes }));
    return (await runCli(['verify', '--proof', 'try.json', '--key', key], { cwd })).code;
  };
  expect(await check({})).toBe(0);
  for (const changes of [
    { leaf: good.leaf.replace('ana', 'eve') },
    { position: 21 },
    { proof: good.proof.toReversed() },
    { note: good.note.replace('\n65\n', '\n66\n') },
  ]) {
    expect(await check(changes)).toBe(1);
  }
  expect(await check({}, (await startTracks()).server.verifierKey)).toBe(1);
  expect([await check({}, 'not a key'), await check({ leaf: null })]).toEqual([2, 2]);
});
