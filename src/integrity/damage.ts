// Finds where the stored tree disagrees with itself, or with a signed checkpoint.
import type { Session } from '../database/client.ts';
import { MissingHash, readSpanHashes } from '../log/tree.ts';
import { type Hash, hashNode, type Span, type TreeHead } from '../merkle/merkle.ts';
import { NoteError, openCheckpoint } from '../merkle/note.ts';

export interface Damage {
  /** Absent when the damage is to the log as a whole. */
  span?: Span;
  problem: string;
}

/** What the auditor holds, apart from the database. */
export interface Trusted {
  checkpoint?: string;
  verifierKey?: string;
}

type Report = (damage: Damage) => void;

/**
 * Takes each row's hashes in order, and checks every node against its stored children. Comparing
 * with stored hashes, not recomputed ones, keeps one change from implicating all its ancestors.
 */
export function checkNodes(report: Report): (position: number, hashes: Hash[]) => void {
  const newest: { last: number; hash: Hash | undefined }[] = [];
  return (position, hashes) => {
    let level = 0;
    for (let width = 1; (position + 1) % (width * 2) === 0; width *= 2, level++) {
      const [left, right] = [newest[level], hashes[level]];
      if (left?.last !== position - width || !left.hash || !right) continue;
      if (hashes[level + 1] === hashNode(left.hash, right)) continue;
      report({
        span: [position + 1 - width * 2, position + 1],
        problem: 'rehashed: a hash among these was replaced',
      });
    }
    if (hashes.length !== level + 1) {
      report({
        span: [position, position + 1],
        problem: 'rehashed: the row has the hashes of another position',
      });
    }
    newest[level] = { last: position, hash: hashes[level] };
  };
}

/** Compares the stored tree with the database's own checkpoint and the auditor's. Returns their sizes. */
export async function checkHeads(
  session: Session,
  size: number,
  trusted: Trusted,
  report: Report,
): Promise<number[]> {
  const log = await session.prisma.log.findFirst();
  const key = trusted.verifierKey ?? log?.verifierKey ?? '';
  const heads = new Map<string, TreeHead>();
  try {
    heads.set('the stored checkpoint', openCheckpoint(log?.checkpoint ?? '', key));
  } catch (error) {
    if (!(error instanceof NoteError)) throw error;
    report({ problem: `the stored checkpoint or key was replaced: ${error.message}` });
  }
  try {
    if (trusted.checkpoint !== undefined) {
      heads.set('your checkpoint', openCheckpoint(trusted.checkpoint, key));
    }
  } catch (error) {
    // A damaged file says nothing about the log; a sound one that the log disowns does.
    if (!(error instanceof NoteError) || (error.kind !== 'stranger' && heads.size > 0)) throw error;
    report({ problem: `this is not the log that signed your checkpoint: ${error.message}` });
  }
  for (const [name, head] of heads) {
    if (head.size > size) {
      report({ span: [size, head.size], problem: `removed from the end, which ${name} covers` });
    } else if (!(await hasRoot(session, head))) {
      report({ span: [0, head.size], problem: `rewritten: these no longer have the root in ${name}` });
    }
  }
  return [...heads.values()].map((head) => head.size);
}

async function hasRoot(session: Session, { size, root }: TreeHead): Promise<boolean> {
  try {
    return (await readSpanHashes(session, [[0, size]]))[0] === root;
  } catch (error) {
    if (error instanceof MissingHash) return false;
    throw error;
  }
}
