// How far the log can be trusted, as far as its servers know.
import { type Caller, isScoped, requireRole } from '../event/caller.ts';
import type { SharedDatabase } from '../log/shared-database.ts';
import type { Audit } from '../log/system.ts';
import { readSize } from '../log/tree.ts';
import type { BackgroundVerification } from './verify/background.ts';
import type { Pass } from './verify/saved-state.ts';
import type { Witnesses, WitnessList } from './witnesses/witnesses.ts';

export interface LogState extends WitnessList {
  size: number;
  last: Pass | undefined;
  running: Pass | undefined;
}

export type ReadLogState = (caller: Caller) => Promise<LogState>;

interface Parts {
  database: SharedDatabase;
  audit: Audit;
  verification: BackgroundVerification;
  witnesses: Witnesses;
}

const WITHHELD = 'Only an unscoped credential is told why.';

/** A problem can name any tenant's key or hold, and an error the operator's network. */
function forTenant({ last, running, witnesses, ...sizes }: LogState): LogState {
  return {
    ...sizes,
    last: last && { ...last, listed: [] },
    running: running && { ...running, listed: [] },
    witnesses: witnesses.map((witness) => ({ ...witness, error: witness.error && WITHHELD })),
  };
}

export function createReadLogState({ database, audit, verification, witnesses }: Parts): ReadLogState {
  return async (caller) => {
    requireRole(caller, 'READER', 'logState');
    const listed = await witnesses.list(caller);
    const [size, { last, running }] = await database.quickly(
      caller,
      async () => [await readSize(database.query), await verification.read()] as const,
    );
    // Afterwards, or the witnesses would always seem to lag by this very record.
    await audit(caller, 'logState', {});
    const state = { ...listed, size, last, running };
    return isScoped(caller) ? forTenant(state) : state;
  };
}
