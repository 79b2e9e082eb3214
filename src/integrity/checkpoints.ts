import { sql } from '../database/sql.ts';
import { invalid, Refusal } from '../errors.ts';
import type { Caller } from '../event/caller.ts';
import type { SharedDatabase } from '../log/shared-database.ts';
import { readSize, readSpanHashes, rolledBack } from '../log/tree.ts';
import {
  checkConsistency,
  consistencyPath,
  inclusionPath,
  type Span,
  type TreeHead,
  toBase64,
} from '../merkle/merkle.ts';
import { NoteError, openCheckpoint, type Signer, signCheckpoint } from '../merkle/note.ts';

export interface Checkpoint {
  size: number;
  rootHash: string;
  note: string;
  verifierKey: string;
}

export interface Checkpoints {
  /** Signs the tree as it is now, unless that would contradict an earlier checkpoint. */
  sign(caller: Caller): Promise<Checkpoint>;
  inclusionProof(caller: Caller, position: number, size: number): Promise<string[]>;
  consistencyProof(caller: Caller, from: number, to: number): Promise<string[]>;
}

class InconsistentLog extends Refusal {
  constructor(reason: string) {
    super(
      'UNAVAILABLE',
      `Refusing to sign: ${reason}. The history may have been altered; run \`tracks verify\`.`,
    );
  }
}

export function createCheckpoints(
  database: SharedDatabase,
  signer: Signer,
  lastCommitted: () => TreeHead | undefined,
): Checkpoints {
  const { prisma, query, quickly, durability } = database;
  // Whoever can rewrite the events can also put back an older stored note, but cannot reach this.
  let remembered: TreeHead | undefined;

  async function isStartOf(head: TreeHead, older: TreeHead): Promise<boolean> {
    if (older.size > head.size) return false;
    return checkConsistency(
      older,
      head,
      await readSpanHashes(database, consistencyPath(older.size, head.size)),
    );
  }

  async function signHead(): Promise<Checkpoint> {
    // All are read before the size, so that none can be ahead of it.
    const seen = [remembered, lastCommitted()];
    const log = await prisma.log.findFirst();
    const stored = openCheckpoint(log?.checkpoint ?? '', signer.verifierKey);
    // If a failover took back signed events, an honest log would look tampered with.
    const size = (await readSize(query)) === stored.size ? stored.size : await durability.size();
    const [root = ''] = await readSpanHashes(database, [[0, size]]);
    const head = { size, root };
    if (!(await isStartOf(head, stored))) {
      throw new InconsistentLog(`the log is inconsistent with its checkpoint of size ${stored.size}`);
    }
    for (const older of seen) {
      if (!older || older.root === stored.root || older.root === root || (await isStartOf(head, older)))
        continue;
      throw new Refusal('UNAVAILABLE', `Refusing to sign. ${rolledBack(older.size)}`);
    }
    if (size >= (remembered?.size ?? 0)) remembered = head;
    const note = signCheckpoint([signer], head);
    if (size > stored.size) {
      await query(
        sql`UPDATE log SET checkpoint = ${note} WHERE split_part(checkpoint, E'\n', 2)::bigint < ${size}`,
      );
    }
    return { size, rootHash: toBase64(root), note, verifierKey: signer.verifierKey };
  }

  async function prove(field: string, size: number, path: Span[]): Promise<string[]> {
    const current = await readSize(query);
    if (size > current) {
      throw invalid([{ path: [field], message: `must not exceed the log's size, ${current}` }]);
    }
    return (await readSpanHashes(database, path)).map(toBase64);
  }

  return {
    sign: (caller) =>
      quickly(caller, signHead).catch((error) => {
        throw error instanceof NoteError
          ? new InconsistentLog('the stored checkpoint is not genuine')
          : error;
      }),
    async inclusionProof(caller, position, size) {
      if (position >= size) {
        throw invalid([{ path: ['position'], message: `must be less than size, ${size}` }]);
      }
      return quickly(caller, () => prove('size', size, inclusionPath(position, size)));
    },
    async consistencyProof(caller, from, to) {
      if (from > to) throw invalid([{ path: ['from'], message: `must not exceed \`to\`, ${to}` }]);
      return quickly(caller, () => prove('to', to, consistencyPath(from, to)));
    },
  };
}
