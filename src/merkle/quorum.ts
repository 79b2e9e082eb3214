// Whether a checkpoint has the signatures that a policy demands.
import { type Cosignature, findCosignature } from './cosignature.ts';
import type { TreeHead } from './merkle.ts';
import { checkCheckpoint, parseNote, readVerifierKey } from './note.ts';
import type { Verifier } from './note-key.ts';
import type { Policy, Quorum, Witness } from './policy.ts';
import { keysFrom } from './rotation.ts';

export interface Judged {
  head: TreeHead;
  /** The first of the policy's log keys that signed. */
  verifierKey: string;
  cosigned: (Cosignature & { witness: Witness })[];
  meetsQuorum: boolean;
}

export function isMetBy(quorum: Quorum, witnesses: Witness[]): boolean {
  if ('key' in quorum) return witnesses.includes(quorum);
  return quorum.members.filter((member) => isMetBy(member, witnesses)).length >= quorum.threshold;
}

/** A policy without `log` lines leaves it to its user to know the log. A key stands for those that replaced it too. */
export function withLogs(policy: Policy, known: Verifier[], rotations: string[]): Policy {
  const named = policy.logs.length > 0 ? policy.logs : known;
  const keys = new Set(named.flatMap(({ verifierKey }) => keysFrom(verifierKey, rotations)));
  return { ...policy, logs: [...keys].map((key) => readVerifierKey(key)) };
}

/** Throws a `NoteError` unless one of the policy's logs signed, or if any known key's signature is bad. */
export function judgeNote(text: string, { logs, witnesses, quorum }: Policy): Judged {
  const note = parseNote(text);
  const { head, signed } = checkCheckpoint(note, logs);
  const cosigned = witnesses.flatMap((witness) => {
    const cosignature = findCosignature(note, witness.key);
    return cosignature ? [{ ...cosignature, witness }] : [];
  });
  const cosigners = cosigned.map(({ witness }) => witness);
  const verifierKey = signed[0]?.key.verifierKey ?? '';
  return { head, verifierKey, cosigned, meetsQuorum: isMetBy(quorum, cosigners) };
}
