import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { signCheckpoint } from '../../src/merkle/note.ts';
import { parsePolicy } from '../../src/merkle/policy.ts';
import { judgeNote } from '../../src/merkle/quorum.ts';
import { madeUpLog, openWitness, signerOf } from '../support/witness.js';

const signer = signerOf('log.example');
const keys = [signer.verifierKey];
const log = madeUpLog([signer]);
const fork = madeUpLog([signer], 'false');

test('it cosigns what continues the log, and answers all else as the specification says', async () => {
  const witness = await openWitness(keys);
  expect(await witness.latest('log.example')).toBe(404);
  const impossible = signCheckpoint([signer], { size: 0, root: 'ab'.repeat(32) });
  const hash = `${'A'.repeat(43)}=\n`;
  const steps = [
    [`old 0\n\n${impossible}`, 422],
    [`old 0\n${hash}\n${log.note(5)}`, 422],
    [log.request(0, 0), 200],
    [log.request(0, 5), 200],
    [log.request(5, 5), 200],
    [log.request(0, 9), 409],
    [fork.request(5, 5), 422],
    [fork.request(5, 9), 422],
    [`old 5\n\n${log.note(9)}`, 422],
    [`old 5\n\n${log.note(4)}`, 400],
    [`old 05\n\n${log.note(5)}`, 400],
    [`old 5\n${hash.repeat(64)}\n${log.note(9)}`, 400],
    [Buffer.concat([Buffer.from(`${log.request(5, 5)}— `), Buffer.of(255), Buffer.from(' AAAAAAA=\n')]), 400],
    ['', 400],
    [madeUpLog([signerOf('other.example')]).request(0, 5), 404],
    [madeUpLog([signerOf('log.example', 'log', 'another seed')]).request(5, 9), 403],
    [log.request(5, 9).replace('\n9\n', '\n8\n'), 403],
    ['x'.repeat(300_000), 413],
  ];
  for (const [step, [body, status]] of steps.entries()) {
    expect([step, (await witness.submit(body)).status]).toEqual([step, status]);
  }
  expect(await witness.submit(log.request(3, 9))).toEqual({
    status: 409,
    type: 'text/x.tlog.size',
    body: '5\n',
  });
  expect((await fetch(`${witness.url}/add-checkpoint`)).status).toBe(405);
  expect(witness.printed.join()).toContain(JSON.stringify(fork.note(9)));

  const cosigned = log.note(9) + (await witness.submit(log.request(5, 9))).body;
  const policy = parsePolicy(Buffer.from(`log ${keys[0]}\nwitness w ${witness.verifierKey}\nquorum w\n`));
  expect(judgeNote(cosigned, policy).meetsQuorum).toBe(true);
  expect(await witness.latest('log.example')).toBe(cosigned);
});

test('of many requests from one size, exactly one is cosigned', async () => {
  const witness = await openWitness(keys);
  const sizes = Array.from({ length: 20 }, (_, index) => index + 1);
  const replies = await Promise.all(sizes.map((size) => witness.submit(log.request(0, size))));
  const winner = sizes[replies.findIndex(({ status }) => status === 200)];
  expect(replies.filter(({ body }) => body === `${winner}\n`)).toHaveLength(19);
});

test("a log's state outlasts a restart and a new key, and is apart from another log's", async () => {
  const first = await openWitness(keys);
  const { dataDir } = first;
  await first.submit(log.request(0, 5));
  await expect(openWitness(keys, { dataDir })).rejects.toThrow('is in use');
  await first.close();
  await expect(openWitness(keys, { dataDir, name: 'other' })).rejects.toThrow('belongs to w.example/1');

  const [next, other] = [signerOf('log.example', 'log', 'another seed'), signerOf('other.example')];
  const second = await openWitness([...keys, next.verifierKey, other.verifierKey], { dataDir });
  expect(second.verifierKey).toBe(first.verifierKey);
  expect((await second.submit(madeUpLog([other]).request(0, 2))).status).toBe(200);
  expect((await second.submit(madeUpLog([next], 'false').request(5, 7))).status).toBe(422);
  expect((await second.submit(madeUpLog([next]).request(5, 7))).status).toBe(200);
  for (const file of ['witness-key', 'witness-state']) {
    expect(statSync(join(dataDir, file)).mode & 0o777).toBe(0o600);
  }
});

test('it cosigns nothing that it cannot store', async () => {
  const witness = await openWitness(keys);
  const obstacle = join(witness.dataDir, 'witness-state.new');
  mkdirSync(obstacle);
  expect((await witness.submit(log.request(0, 5))).status).toBe(500);
  rmSync(obstacle, { recursive: true });
  expect((await witness.submit(log.request(0, 4))).status).toBe(200);
});

test.each([
  ['witness-state', () => '', 'is damaged'],
  ['witness-state', (text) => text.replace('\\n5\\n', '\\n4\\n'), 'is damaged'],
  ['witness-state', undefined, 'is missing'],
  ['witness-key', (text) => text.replace(/\w{8}\n$/, '00000000\n'), 'is damaged'],
  ['witness-key', undefined, 'not its file witness-key'],
])('a spoilt %s is refused, and never made anew (%#)', async (name, spoil, message) => {
  const { dataDir, submit, close } = await openWitness(keys);
  await submit(log.request(0, 5));
  await close();
  const file = join(dataDir, name);
  if (spoil) writeFileSync(file, spoil(readFileSync(file, 'utf8')));
  else rmSync(file);
  await expect(openWitness(keys, { dataDir })).rejects.toThrow(message);
  await expect(openWitness(keys, { dataDir })).rejects.toThrow(message);
});
