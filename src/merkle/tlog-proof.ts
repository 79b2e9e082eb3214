// A proof file in the standard form (c2sp.org/tlog-proof). The leaf rides in `extra`, which nothing
// signs, but a leaf that was changed no longer hashes to its place in the tree. Any rotations
// follow it there, each after a NUL, which neither a leaf nor a note can hold.
import { joinBeforeNote, readBase64, readDecimal, readProof, readUtf8, splitBeforeNote } from './fields.ts';
import { toBase64 } from './merkle.ts';
import { malformed } from './note-error.ts';
import type { Proof } from './proof-file.ts';

const FAMILY = 'c2sp.org/tlog-proof@';
const HEADER = `${FAMILY}v1`;
const EXTRA = 'extra ';
const INDEX = 'index ';

export function isTlogProof(text: string): boolean {
  return text.startsWith(FAMILY);
}

export function formatTlogProof({ position, leaf, proof, note, rotations = [] }: Proof): string {
  const extra = Buffer.from([leaf, ...rotations].join('\0')).toString('base64');
  return joinBeforeNote([HEADER, EXTRA + extra, INDEX + position, ...proof], note);
}

export function parseTlogProof(text: string): Proof {
  const { lines, note } = splitBeforeNote(text);
  const [header, extra = '', index = '', ...hashes] = lines;
  if (header !== HEADER) throw malformed(`the first line is not ${HEADER}`);
  if (!extra.startsWith(EXTRA)) throw malformed('there is no `extra` line, which must hold the leaf');
  if (!index.startsWith(INDEX)) throw malformed('the third line is not `index POSITION`');
  const carried = readBase64(extra.slice(EXTRA.length), 'the leaf');
  const [leaf = '', ...rotations] = readUtf8(carried, 'the leaf').split('\0');
  return {
    position: readDecimal(index.slice(INDEX.length), 'the index'),
    leaf,
    proof: readProof(hashes).map(toBase64),
    note,
    rotations: rotations.length > 0 ? rotations : undefined,
  };
}
