// Follows the log by polling its size, which works through any replica and any connection pooler.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Sql } from '../database/sql.ts';
import type { Caller } from '../event/caller.ts';
import type { StoredEvent } from '../event/event.ts';
import { toEvent } from '../log/rows.ts';
import type { SharedDatabase } from '../log/shared-database.ts';
import { readSize } from '../log/tree.ts';
import { streamLog } from './scan.ts';

const POLL_MS = 100;

/** Yields the matches from `start` on, no faster than they are consumed, until `recheck` rejects. */
export type Tail = (caller: Caller, where: Sql, start: number) => AsyncGenerator<StoredEvent>;

export function createTail({ query, readsFor }: SharedDatabase): Tail {
  let poll: Promise<number> | undefined;

  /** One statement an interval serves all of this server's followers. */
  function nextSize(): Promise<number> {
    poll ??= sleep(POLL_MS)
      .then(() => readSize(query))
      .finally(() => {
        poll = undefined;
      });
    return poll;
  }

  return async function* (caller, where, start) {
    for (let next = start; ; ) {
      const size = await nextSize();
      await caller.recheck();
      if (size <= next) continue;
      for await (const rows of streamLog(caller, readsFor(caller), where, [next, size])) {
        for (const row of rows) {
          await caller.recheck();
          yield toEvent(row);
        }
      }
      next = size;
    }
  };
}
