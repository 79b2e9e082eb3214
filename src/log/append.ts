// Gives events their positions and hashes, and inserts them.
import type { Session } from '../database/client.ts';
import { type Query, sql } from '../database/sql.ts';
import { Refusal } from '../errors.ts';
import { type Draft, eventInput, type StoredEvent } from '../event/event.ts';
import { type LeafParts, leafMembers, leafParts } from '../event/leaf.ts';
import { searchTextOf } from '../event/search-text.ts';
import { canonicalJson } from '../formats/json.ts';
import { appendLeaf, type Frontier, hashLeaf } from '../merkle/merkle.ts';
import { ALL_COLUMNS } from './columns.ts';
import { readFrontier } from './tree.ts';

export type Outcome = { event: StoredEvent; created: boolean } | Refusal;

/** A draft, serialised as far as can be done before its turn comes. */
export interface Entry {
  draft: Draft;
  leaf: LeafParts;
  /** The members of its row that are not part of its leaf. */
  unhashed: string;
  /** Its length as it will be sent, near enough. */
  characters: number;
}

export interface Appended {
  outcomes: Outcome[];
  frontier: Frontier;
}

export class AlreadyErased extends Refusal {
  constructor(id: string) {
    super('CONFLICT', `id: the event ${id} was erased, and cannot be recorded again.`);
  }
}

const SENT_FIELDS = eventInput.keyof().options;

export function toEntry(draft: Draft): Entry {
  const leaf = leafParts(draft);
  let unhashed = `"searchText":${JSON.stringify(searchTextOf(draft))}`;
  if (draft.findings.length > 0) unhashed += `,"findings":${JSON.stringify(draft.findings)}`;
  return { draft, leaf, unhashed, characters: leaf.before.length + leaf.after.length + unhashed.length };
}

/**
 * Appends in one statement, on the belief that the log ends at `start` and has no id of these beyond
 * `known`. Returns undefined if it ends elsewhere; throws a unique violation if it has such an id.
 */
export async function appendAt(
  query: Query,
  start: Frontier,
  entries: Entry[],
  known = new Map<string, StoredEvent>(),
): Promise<Appended | undefined> {
  const frontier = { size: start.size, hashes: [...start.hashes] };
  const rows: string[] = [];
  const outcomes = entries.map(({ draft, leaf, unhashed }): Outcome => {
    const earlier = known.get(draft.id);
    if (earlier) return repeatOf(earlier, draft);
    const event = { ...draft, position: frontier.size };
    const members = leafMembers(leaf, event.position);
    const hashes = appendLeaf(frontier, hashLeaf(`{${members}}`)).join('');
    // The row is made from the very text that was hashed, so the two cannot differ.
    rows.push(`{${members},${unhashed},"hashes":"\\\\x${hashes}"}`);
    known.set(event.id, event);
    return { event, created: true };
  });
  const lastHash = start.hashes.at(-1) ?? '';
  // As bytes: Prisma carries values as JSON, and would escape and unescape every quote of a text.
  const batch = Buffer.from(`[${rows.join(',')}]`);
  const [result] = await query<{ appended: boolean }>(
    sql`SELECT append_events(
      ${start.size}::bigint, decode(${lastHash}, 'hex'), convert_from(${batch}, 'UTF8')::jsonb) AS appended`,
    { prepare: true },
  );
  return result?.appended ? { outcomes, frontier } : undefined;
}

/** Takes the log's lock until the caller's transaction ends. */
export async function lockLog({ query }: Session): Promise<void> {
  await query(sql`SELECT lock_log()::text`);
}

/** Appends wherever the log ends. The caller's transaction must hold the lock. */
export async function appendLocked(session: Session, entries: Entry[]): Promise<Appended> {
  const { query } = session;
  const start = await readFrontier(session);
  const ids = entries.map(({ draft }) => draft.id);
  const stored = await query<StoredEvent>(
    sql`SELECT ${ALL_COLUMNS} FROM events WHERE id = ANY (${ids}::uuid[])`,
  );
  const appended = await appendAt(query, start, entries, new Map(stored.map((event) => [event.id, event])));
  if (!appended) throw new Error('The log changed while it was locked.');
  return appended;
}

function repeatOf(stored: StoredEvent, draft: Draft): Outcome {
  // The same salt means this very draft: an earlier attempt committed, and its reply was lost.
  if (stored.salt === draft.salt) return { event: stored, created: true };
  if (stored.salt === null) return new AlreadyErased(draft.id);
  const same = SENT_FIELDS.every((field) => canonicalJson(stored[field]) === canonicalJson(draft[field]));
  if (same && stored.system === draft.system) return { event: stored, created: false };
  return new Refusal(
    'CONFLICT',
    `id: ${draft.id} belongs to an event with other content. Give each its own id.`,
  );
}
