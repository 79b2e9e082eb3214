import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { checkBackupFile } from '../../src/backup/read-file.ts';
import { writeBackupFile } from '../../src/backup/write-file.ts';
import { scratchFolder } from '../support/tracks.js';

const header = {
  format: 'tracks-backup',
  version: 1,
  tracks: '0.1.0',
  madeAt: '2025-03-04T05:06:07.000Z',
  migrations: ['0001_initial'],
  log: null,
  sequences: [],
};
const PARTS = [{ header }, { table: 'keys', columns: ['id'] }, { rows: ['["one"]', '["two"]'] }];
let file;
let sound;

beforeAll(async () => {
  file = join(scratchFolder(), 'backup');
  await writeBackupFile(file, PARTS);
  sound = readFileSync(file);
});

function check(bytes) {
  writeFileSync(file, bytes);
  return checkBackupFile(file, () => {});
}

test('a sound file is private, and gives its header', async () => {
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(await check(sound)).toEqual(header);
});

test('a file cut at any byte is refused', async () => {
  for (let length = 0; length < sound.length; length++) {
    await expect(check(sound.subarray(0, length))).rejects.toThrow(/damaged/);
  }
});

test("a flipped bit in any byte after gzip's own header is refused", async () => {
  for (let index = 10; index < sound.length; index++) {
    const bytes = Buffer.from(sound);
    bytes[index] ^= 1;
    await expect(check(bytes)).rejects.toThrow(/damaged|newer Tracks/);
  }
});

test.each([
  ['a changed row', (text) => text.replace('one', 'uno'), /checksum/],
  ['a removed row', (text) => text.replace('["one"]\n', ''), /checksum/],
  ['no end mark', (text) => text.replace(/\{"end".*\n/, ''), /no end mark/],
  ['a row after the end', (text) => `${text}["three"]\n`, /follows its end mark/],
  ['rows of no table', (text) => text.replace(/\{"table".*\n/, ''), /neither a row nor a mark/],
  ['a newer format', (text) => text.replace('"version":1', '"version":2'), /newer Tracks/],
  ['other content', () => '{"action":"READ"}\n', /not a backup/],
])('sound gzip with %s is refused', async (_, change, message) => {
  await expect(check(gzipSync(change(gunzipSync(sound).toString())))).rejects.toThrow(message);
});

test('a backup that fails leaves the earlier file, and nothing else', async () => {
  writeFileSync(file, sound);
  async function* failing() {
    yield* PARTS;
    throw new Error('the database has gone');
  }
  await expect(writeBackupFile(file, failing())).rejects.toThrow('the database has gone');
  expect(readFileSync(file)).toEqual(sound);
  expect(readdirSync(dirname(file))).toEqual(['backup']);
});

test('a path that cannot take a file is named', async () => {
  await expect(writeBackupFile(dirname(file), PARTS)).rejects.toThrow(/not a regular file/);
  await expect(writeBackupFile(`${file}-absent/backup`, PARTS)).rejects.toThrow(/Cannot write .*ENOENT/);
});
