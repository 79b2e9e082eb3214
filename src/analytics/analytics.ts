// Questions about many events. Each is scoped by `whereVisible`, and answers only once it is on record.

import type { Caller } from '../event/caller.ts';
import type { SharedDatabase } from '../log/shared-database.ts';
import { type Audit, onRecord } from '../log/system.ts';
import { type EventFilter, whereVisible } from '../query/filter.ts';
import { readStats, type Stat, type StatsRequest } from './stats.ts';

export interface Analytics {
  stats(caller: Caller, filter: EventFilter, request: StatsRequest): Promise<Stat[]>;
}

export function createAnalytics({ analyticsFor }: SharedDatabase, audit: Audit): Analytics {
  return {
    async stats(caller, filter, request) {
      const read = readStats(analyticsFor(caller), whereVisible(caller, filter), request);
      return onRecord(read, audit(caller, 'eventStats', { filter, groupBy: request.groupBy ?? undefined }));
    },
  };
}
