// Which events the standing holds protect. Each hold is tried by itself on a few rows, without the log's lock.
import { type Query, sql } from '../database/sql.ts';
import { type SavedFilter, whereSaved } from '../query/saved-filter.ts';

export interface Candidate {
  position: number;
  organization: string | null;
}

export interface Sorted {
  free: number[];
  held: number;
  /** The holds that were tried. While no other applies, `free` stays right. */
  tried: string[];
}

/** The ids of the holds whose scope reaches any of these. */
export async function holdsOver(query: Query, candidates: Candidate[]): Promise<string[]> {
  const organizations = [...new Set(candidates.flatMap(({ organization }) => organization ?? []))];
  const holds = await query<{ id: string }>(sql`
    SELECT id::text FROM holds WHERE organization IS NULL OR organization = ANY (${organizations}::text[])`);
  return holds.map(({ id }) => id);
}

async function heldBy(query: Query, id: string, positions: number[]): Promise<number[]> {
  const [hold] = await query<SavedFilter>(sql`
    SELECT filter, organization, "group", author, created_at AS "createdAt" FROM holds WHERE id = ${id}::uuid`);
  if (!hold) return [];
  const rows = await query<{ position: number }>(sql`
    SELECT position::float8 FROM events WHERE position = ANY (${positions}::bigint[]) AND ${whereSaved(hold)}`);
  return rows.map(({ position }) => position);
}

export async function sortByHolds(query: Query, candidates: Candidate[]): Promise<Sorted> {
  const free = new Set(candidates.map(({ position }) => position));
  const tried = candidates.length > 0 ? await holdsOver(query, candidates) : [];
  for (const id of tried) {
    if (free.size === 0) break;
    for (const position of await heldBy(query, id, [...free])) free.delete(position);
  }
  return { free: [...free], held: candidates.length - free.size, tried };
}

export interface Counts {
  free: number;
  held: number;
}

export async function countByHolds(query: Query, chunks: AsyncIterable<Candidate[]>): Promise<Counts> {
  const counts = { free: 0, held: 0 };
  for await (const candidates of chunks) {
    const { free, held } = await sortByHolds(query, candidates);
    counts.free += free.length;
    counts.held += held;
  }
  return counts;
}
