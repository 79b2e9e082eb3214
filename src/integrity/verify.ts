// Recomputes the log from the columns that queries read, in one snapshot and in constant memory.

import { LRUCache } from 'lru-cache';
import type { Database } from '../database/connect.ts';
import { type Query, raw, type Sql, sql } from '../database/sql.ts';
import { LOCAL } from '../event/caller.ts';
import type { StoredEvent } from '../event/event.ts';
import { leafOf } from '../event/leaf.ts';
import { firstSearchTextOf, searchTextOf } from '../event/search-text.ts';
import { fitsDouble, isObject, parseJson } from '../formats/json.ts';
import { COLUMNS, CONTENT_FIELDS, EVENT_FIELDS } from '../log/columns.ts';
import { type Listed, loadRows, type Row, select } from '../log/rows.ts';
import { ERASURE_OBJECT } from '../log/system.ts';
import { readSize, splitHashes } from '../log/tree.ts';
import { hashLeaf } from '../merkle/merkle.ts';
import { checkHeads, checkNodes, type Damage, type Trusted } from './damage.ts';

export interface Observer {
  onDamage(damage: Damage): void;
  onProgress(done: number, total: number): void;
}

export interface Verified {
  size: number;
  erased: number;
  /** The sizes of the signed checkpoints that the log was compared with. */
  signedSizes: number[];
}

/** What is read of a row besides its event. */
interface Marks {
  hashes: string | null;
  erasedBy: number | null;
  blank: boolean;
  commonEra: boolean;
}

const CONTENT_COLUMNS = [...CONTENT_FIELDS.map((field) => COLUMNS[field]), 'search_text'];

const CHECKED = select([...EVENT_FIELDS.filter((field) => field !== 'findings'), 'searchText']);

/** A log is checked as it stands, and one that no server has upgraded yet has no outcomes. */
async function eventsTable(query: Query): Promise<Sql> {
  const found = await query(sql`
    SELECT 1 FROM pg_attribute WHERE attrelid = 'events'::regclass AND attname = 'outcome'`);
  return raw(found.length > 0 ? 'events' : '(SELECT *, NULL::text AS outcome FROM events) events');
}

/** A year before the common era is written like the same year after it, so that is read apart. */
function rowsOf(table: Sql): Sql {
  return sql`
    SELECT ${CHECKED.list}, encode(hashes, 'hex') AS hashes,
      erased_by::float8 AS "erasedBy", num_nonnulls(${raw(CONTENT_COLUMNS.join())}) = 0 AS blank,
      least(date, received_at) >= '0001-01-01T00:00:00Z' AS "commonEra"
    FROM ${table} ORDER BY events.position`;
}

export function verifyLog(
  database: Database,
  trusted: Trusted,
  { onDamage, onProgress }: Observer,
): Promise<Verified> {
  return database.transaction(async (session) => {
    const { query } = session;
    await query(sql`SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY`);
    await query(sql`SET LOCAL idle_in_transaction_session_timeout = 0`);
    const size = await readSize(query);
    const signedSizes = await checkHeads(session, size, trusted, onDamage);
    const addToTree = checkNodes(onDamage);
    const isRecorded = erasureRecords(query);
    let next = 0;
    let erased = 0;

    async function check(row: Row & Marks): Promise<void> {
      const { position } = row;
      const report = (problem: string): void => onDamage({ span: [position, position + 1], problem });
      if (position < next) return report('inserted: the position is negative or taken');
      if (position > next) onDamage({ span: [next, position], problem: 'removed' });
      next = position + 1;
      const hashes = splitHashes(row.hashes ?? '');
      if (row.blank) {
        if (await isRecorded(row)) erased++;
        else report('blanked without an erasure record');
      } else if (!matches(row, hashes[0])) {
        report('changed, inserted or reordered: the content does not match its hash');
      }
      addToTree(position, hashes);
    }

    await query(sql`DECLARE log_rows NO SCROLL CURSOR FOR ${rowsOf(await eventsTable(query))}`);
    const loading = { query, selection: CHECKED, reserve: LOCAL.memory.reserve };
    for (;;) {
      const listed = await query<Listed & Marks>(sql`FETCH 500 FROM log_rows`);
      for await (const rows of loadRows(listed, loading)) {
        for (const row of rows) await check(row);
      }
      onProgress(next, size);
      if (listed.length === 0) break;
    }
    return { size, erased, signedSizes };
  });
}

function matches(row: Row & Marks, leafHash: string | undefined): boolean {
  // Digits that a double would hide are a change too: containment filters compare them exactly.
  const metadata = parseJson(row.metadata ?? 'null', (digits) =>
    fitsDouble(digits) ? Number(digits) : { digits },
  );
  if (!isObject(metadata) || !row.commonEra || row.erasedBy !== null) return false;
  // If it is not the JSON that was stored, the hash below says so.
  const event = { ...row, metadata, findings: [] } as StoredEvent;
  if (hashLeaf(leafOf(event)) !== leafHash) return false;
  return row.searchText === searchTextOf(event) || row.searchText === firstSearchTextOf(event);
}

/** Whether a later erasure record names a blank row. The record's own hash is checked in its turn. */
function erasureRecords(query: Query): (row: Row & Marks) => Promise<boolean> {
  const named = new LRUCache<number, Set<unknown>>({
    max: 100,
    async fetchMethod(position) {
      const [record] = await query<{ positions: unknown }>(sql`
        SELECT metadata -> 'positions' AS positions FROM events
        WHERE position = ${position}::bigint AND system AND object = ${ERASURE_OBJECT}`);
      return new Set(Array.isArray(record?.positions) ? record.positions : []);
    },
  });
  return async ({ position, erasedBy }) =>
    erasedBy !== null && erasedBy > position && (await named.forceFetch(erasedBy)).has(position);
}
