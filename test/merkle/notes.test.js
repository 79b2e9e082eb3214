import { describe, expect, test } from 'vitest';
import { cosign } from '../../src/merkle/cosignature.ts';
import { openCheckpoint, openNote, signCheckpoint, signNote } from '../../src/merkle/note.ts';
import { parsePolicy } from '../../src/merkle/policy.ts';
import { judgeNote } from '../../src/merkle/quorum.ts';
import { formatTlogProof, parseTlogProof } from '../../src/merkle/tlog-proof.ts';
import { signerOf } from '../support/witness.js';

const log = signerOf('log.example');
const head = { size: 42, root: 'ab'.repeat(32) };
const note = signCheckpoint([log], head);
const text = openNote(note, log.verifierKey);
const root = text.split('\n')[2];
const ownLine = note.slice(text.length + 1);
const policyOf = (lines) => parsePolicy(Buffer.from(lines.join('\n')));
const refusal = (kind) => expect.objectContaining({ kind });

test("a checkpoint cosigned by FiloSottile/torchwood's witness verifies", () => {
  const policy = policyOf([
    'log tracks/408132ca36d6ca51+b39690ea+AcGcredNNPnPc1qdVXnRCluSn7WGA/HQcnMRKaEg+VW8',
    'witness outside w.example/1+26789bca+BBONbOFjFhyQScp6q/w5jhtib4xqd0tPtTS8HCoCwg4q',
    'quorum outside',
  ]);
  const cosigned = `tracks/408132ca36d6ca51
10
WpwIPgBw4Q5rPIL5itc26FlRKs2PQvh7PhLYROqj4sA=

— tracks/408132ca36d6ca51 s5aQ6rkN19kYyAq5XcEvjyRJN2KsrNCMvn3QCatIOeMzi/5Ayo7MrhKyYMHQqPZus3bSgqUJkWFPABkG5+0OAvqEOg8=
— w.example/1 JnibygAAAABrJcc6o3szW0J1TkGBGcEE0lh53hagXpcW3tNbAwJ7TU3tSs1xMSmPIycZ52iaAmZ1PmJ3ONkKCql74o1XNWZhYk/5Dg==
`;
  expect(judgeNote(cosigned, policy)).toMatchObject({
    head: { size: 10 },
    meetsQuorum: true,
    cosigned: [{ time: new Date(0x6b25c73a * 1000) }],
  });
  expect(() => judgeNote(cosigned.replace('AABrJcc6', 'AABrJcc7'), policy)).toThrow(refusal('forged'));
});

describe('a note', () => {
  test.each([
    ['a tab in its text', signNote([log], `${text}a\tb\n`)],
    ['a carriage return', note.replaceAll('\n', '\r\n')],
    ['an escape in an unknown name', `${note}— a\x1b AAAAAAA=\n`],
    ['half a character', `${note}— a\ud800 AAAAAAA=\n`],
    ['a plus in a name', `${note}— a+b AAAAAAA=\n`],
    ['a Unicode space in a name', `${note}— a\u0085b AAAAAAA=\n`],
    ['base64 without padding', note.replace(/=\n$/, '\n')],
    ['junk in its base64', note.replace(/=\n$/, '!=\n')],
    ['stray bits in its base64', `${note}— a AAAAAAB=\n`],
    ['a key id and no signature', `${note}— a AAAAAA==\n`],
    ['a line that is no signature', `${note}hello\n`],
    ['no last newline', note.trimEnd()],
    ['an empty last line', `${note}\n`],
    ['101 signatures', note + '— a AAAAAAA=\n'.repeat(100)],
    ['too many bytes', `${note}— a ${'A'.repeat(300_000)}\n`],
    ['a leading zero', signNote([log], `log.example\n042\n${root}\n`)],
    ['a size that a double would round', signNote([log], `log.example\n9007199254740993\n${root}\n`)],
    ['an empty extension line', signNote([log], `${text}\nmore\n`)],
  ])('with %s is malformed', (_what, bad) => {
    expect(() => openCheckpoint(bad, log.verifierKey)).toThrow(refusal('malformed'));
  });

  test('may have extension lines, long lines of unknown keys, and two keys of one name', () => {
    const next = signerOf('log.example', 'log', 'another seed');
    const unknown = `— pq.example ${Buffer.alloc(5000, 1).toString('base64')}\n`.repeat(16);
    const both = signNote([next, log], `${text}extension\n`) + unknown;
    for (const { verifierKey } of [log, next]) expect(openCheckpoint(both, verifierKey)).toEqual(head);
    expect(() => openCheckpoint(note, next.verifierKey)).toThrow(refusal('stranger'));
  });

  test('is void with a bad signature of a known key, even beside a good one', () => {
    const bad = signNote([log], 'other\n').slice('other\n\n'.length);
    for (const lines of [ownLine + bad, bad + ownLine]) {
      expect(() => openNote(`${text}\n${lines}`, log.verifierKey)).toThrow(refusal('forged'));
    }
  });
});

describe('a policy', () => {
  const witnesses = Object.fromEntries([...'abcd'].map((name) => [name, signerOf(name, 'witness')]));
  const start = [
    `log ${log.verifierKey}`,
    ...[...'abc'].map((name) => `\twitness  ${name} ${witnesses[name].verifierKey} `),
  ];

  test.each([
    ['abd', true],
    ['bcd', true],
    ['abc', false],
    ['aad', false],
    ['', false],
  ])('of nested groups, cosigned by "%s", is met: %s', (names, met) => {
    const policy = policyOf([
      ...start,
      ' # a comment',
      'group most 2 a b c',
      `witness d ${witnesses.d.verifierKey} https://d.example`,
      'group both all most d',
      'quorum both',
    ]);
    const lines = [...names].map((name) => cosign(witnesses[name], text, new Date()));
    expect(judgeNote(note + lines.join(''), policy).meetsQuorum).toBe(met);
  });

  test.each([
    ['quorum later', '"later" is not defined'],
    ['quorum a # why', 'a line of its own'],
    ['group g 3 a b', 'from 1 to 2'],
    ['group g 0 a', 'from 1 to 1'],
    ['group g 2 a a', 'already a member'],
    ['group g any none', 'cannot be a member'],
    ['group a any b', 'is taken'],
    [`witness none ${witnesses.d.verifierKey}`, 'is taken'],
    [`witness e ${signerOf('renamed', 'witness', 'a').verifierKey}`, 'the same public key'],
    [`witness e ${signerOf('e').verifierKey}`, 'of type 4'],
    ['log nonsense', 'damaged'],
    ['quorum\x7fa', 'control character'],
    ['quorom a', 'must start with'],
  ])('is refused at the line `%s`', (line, reason) => {
    expect(() => policyOf([...start, line])).toThrow(new RegExp(`^line 5: .*${reason}`));
  });

  test('has exactly one quorum', () => {
    expect(() => policyOf(start)).toThrow('no quorum line');
    expect(() => policyOf([...start, 'quorum a', 'quorum b'])).toThrow('line 6');
    expect(judgeNote(note, policyOf([...start, 'quorum none'])).meetsQuorum).toBe(true);
  });
});

test('a tlog-proof is written as the specification lays it out, and read strictly', () => {
  const proof = { position: 7, leaf: 'é', proof: [root, root], note };
  const file = `c2sp.org/tlog-proof@v1\nextra w6k=\nindex 7\n${root}\n${root}\n\n${note}`;
  expect(formatTlogProof(proof)).toBe(file);
  expect(parseTlogProof(file)).toEqual(proof);
  for (const [good, bad] of [
    ['@v1', '@v2'],
    ['extra w6k=\n', ''],
    ['w6k=', 'ww=='],
    ['index 7', 'index 07'],
    [root, 'AAAA'],
  ]) {
    expect(() => parseTlogProof(file.replace(good, bad))).toThrow(refusal('malformed'));
  }
});
