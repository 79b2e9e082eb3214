// The request by which a log asks a witness to cosign (c2sp.org/tlog-witness).
import { joinBeforeNote, readDecimal, readProof, splitBeforeNote } from './fields.ts';
import type { Hash } from './merkle.ts';
import { malformed } from './note-error.ts';

export const ADD_CHECKPOINT = '/add-checkpoint';
const OLD = 'old ';

/** `proof` is in base64, and leads from the size `old` to the note's. */
export function formatAddCheckpoint(old: number, proof: string[], note: string): string {
  return joinBeforeNote([OLD + old, ...proof], note);
}

export function parseAddCheckpoint(body: string): { old: number; proof: Hash[]; note: string } {
  const { lines, note } = splitBeforeNote(body);
  const [first = '', ...hashes] = lines;
  if (!first.startsWith(OLD)) throw malformed('the first line is not `old SIZE`');
  return { old: readDecimal(first.slice(OLD.length), 'the old size'), proof: readProof(hashes), note };
}
