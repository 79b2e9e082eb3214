import { z } from 'zod';
import { checkInclusion, fromBase64, hashLeaf, type TreeHead } from './merkle.ts';
import { NoteError, openCheckpoint } from './note.ts';
import { keysFrom, openWithAny } from './rotation.ts';

/** All it takes to show that one event is in the log. The verifier key must come by another way. */
export const proofFile = z.object({
  format: z.literal('tracks-proof/1'),
  position: z.int().min(0),
  leaf: z.string(),
  proof: z.array(z.string()),
  note: z.string(),
  /** They lead from an earlier key to the one that signed. */
  rotations: z.array(z.string()).optional(),
});

export type ProofFile = z.infer<typeof proofFile>;

/** What a proof file holds, in either format. */
export type Proof = Omit<ProofFile, 'format'>;

/** Returns the signed tree that holds the leaf, or throws a `NoteError`. */
export function checkProofFile(
  { position, leaf, proof, note, rotations = [] }: Proof,
  verifierKey: string,
): TreeHead {
  const tree = openWithAny(keysFrom(verifierKey, rotations), (key) => openCheckpoint(note, key));
  const hashes = proof.map(fromBase64).filter((hash) => hash !== undefined);
  if (hashes.length !== proof.length || !checkInclusion(hashLeaf(leaf), position, tree, hashes)) {
    throw new NoteError('forged', `the leaf is not at position ${position} of the signed tree`);
  }
  return tree;
}
