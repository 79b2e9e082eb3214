// Before a server signs events, it accounts for them: each was sealed by a server, or is on record as not.
import type { Session } from '../database/client.ts';
import { type Query, sql } from '../database/sql.ts';
import { lockLog, type SealedDatabase } from '../log/append.ts';
import { appendOwnRecord, UNACCOUNTED_OBJECT } from '../log/own-records.ts';
import { scanLog } from '../log/scan.ts';
import { readSeal, type Seal, type SealKey } from '../log/seal.ts';
import { readSize } from '../log/tree.ts';
import type { Span } from '../merkle/merkle.ts';

export interface Accounted {
  unsealed: Span[];
  /** The digest of the tree that the last commit left, unless unsealed events follow it. */
  tree: string | undefined;
  /** The start of a commit that was made on another tree than the one before it left. */
  brokenAt: number | undefined;
}

interface Sealed {
  position: number;
  seal: string | null;
}

const SEALED = sql`position::float8, encode(seal, 'hex') AS seal`;
const POSITIONS_IN_A_RECORD = 1000;

function genuineSeal({ position, seal: hex }: Sealed, keys: SealKey[]): Seal | undefined {
  const seal = readSeal(hex, position);
  return seal && keys.some(seal.isBy) ? seal : undefined;
}

/** It reads one row for each commit. The span must begin where a commit does. */
export async function accountFor(query: Query, keys: SealKey[], [start, end]: Span): Promise<Accounted> {
  const found: Accounted = { unsealed: [], tree: undefined, brokenAt: undefined };
  let next = start;
  const chunks = scanLog<Sealed>(query, sql`seal IS NOT NULL`, [start, end], {
    columns: SEALED,
    chunk: 1000,
  });
  for await (const rows of chunks) {
    for (const row of rows) {
      const seal = genuineSeal(row, keys);
      if (!seal) continue;
      if (seal.start > next) found.unsealed.push([next, seal.start]);
      else if (found.tree !== undefined && found.tree !== seal.before) found.brokenAt ??= seal.start;
      next = seal.end;
      found.tree = seal.after;
    }
  }
  if (next >= end) return found;
  return { ...found, unsealed: [...found.unsealed, [next, end]], tree: undefined };
}

/** Those that another server, or an earlier attempt, has recorded. */
async function readRecorded({ query }: Session, keys: SealKey[], positions: number[]): Promise<Set<unknown>> {
  const where = sql`system AND object = ${UNACCOUNTED_OBJECT}`;
  const columns = sql`${SEALED}, metadata -> 'positions' AS positions`;
  const span: Span = [positions[0] ?? 0, await readSize(query)];
  const wanted = new Set<unknown>(positions);
  const recorded = new Set<unknown>();
  for await (const records of scanLog<Sealed & { positions: unknown }>(query, where, span, {
    columns,
    chunk: 100,
  })) {
    for (const record of records) {
      if (!genuineSeal(record, keys) || !Array.isArray(record.positions)) continue;
      for (const position of record.positions) if (wanted.has(position)) recorded.add(position);
    }
  }
  return recorded;
}

/** Returns how many were not on record before. */
export async function recordUnaccounted(
  database: Pick<SealedDatabase, 'query' | 'transaction' | 'sealKeys'>,
  span: Span,
): Promise<number> {
  const { query, sealKeys } = database;
  const options = { columns: sql`position::float8`, chunk: POSITIONS_IN_A_RECORD };
  let count = 0;
  for await (const rows of scanLog(query, sql`TRUE`, span, options)) {
    const found = rows.map(({ position }) => position);
    if (found.length === 0) continue;
    count += await database.transaction(async (session) => {
      await lockLog(session);
      const recorded = await readRecorded(session, sealKeys, found);
      const positions = found.filter((position) => !recorded.has(position));
      if (positions.length === 0) return 0;
      const act = {
        action: 'CREATE',
        object: UNACCOUNTED_OBJECT,
        objectId: 'events',
        outcome: 'FAILURE',
      } as const;
      await appendOwnRecord(session, sealKeys, { ...act, details: { positions } });
      return positions.length;
    });
  }
  return count;
}
