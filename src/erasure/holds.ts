// Placing, listing and releasing legal holds.
import { randomUUID } from 'node:crypto';
import type { Session } from '../database/client.ts';
import type { Hold } from '../database/generated/client.ts';
import { sql } from '../database/sql.ts';
import { Refusal } from '../errors.ts';
import { type Caller, deny, fieldOutside, requireRole } from '../event/caller.ts';
import { uuid } from '../event/event.ts';
import { describeBytes, LIMITS } from '../limits.ts';
import type { RecordChange } from '../log/recorded-change.ts';
import type { SharedDatabase } from '../log/shared-database.ts';
import { type Audit, actorOf, type SystemAct } from '../log/system.ts';
import type { EventFilter } from '../query/filter.ts';
import { filterOf, saveFilter, scopeOf } from '../query/saved-filter.ts';
import { addSweep, restartSweeps } from './sweeps.ts';

export interface Holds {
  /** Those placed within the caller's scope, oldest first. */
  list(caller: Caller, organization: string | undefined): Promise<Hold[]>;
  /** Once it resolves, no erasure on any server touches what it matches. */
  place(caller: Caller, filter: EventFilter, reason: string): Promise<Hold>;
  /** False if no such hold stands. */
  release(caller: Caller, id: string): Promise<boolean>;
}

/** Each is tried on every batch that is to be erased. */
const HOLDS_OF_ORGANIZATION = 200;

function recordOf(action: 'CREATE' | 'DELETE', hold: Hold): SystemAct {
  const details = { filter: filterOf(hold), reason: hold.reason, tokenAuthor: hold.author ?? undefined };
  return { action, object: 'Tracks.Hold', objectId: hold.id, scope: scopeOf(hold), details };
}

async function checkRoom({ prisma }: Session, organization: string | null): Promise<void> {
  if ((await prisma.hold.count({ where: { organization } })) < HOLDS_OF_ORGANIZATION) return;
  throw new Refusal(
    'TOO_LARGE',
    `That is over the limit of ${HOLDS_OF_ORGANIZATION} holds for one organization's admins, or for unscoped ones. Join some into one filter.`,
  );
}

export function createHolds(database: SharedDatabase, audit: Audit, recordChange: RecordChange): Holds {
  async function list(caller: Caller, asked: string | undefined): Promise<Hold[]> {
    requireRole(caller, 'ADMIN', 'holds');
    await audit(caller, 'holds', { filter: { organization: asked } });
    const { organization = asked } = caller.scope;
    if (asked !== undefined && asked !== organization) return [];
    const [{ bytes = 0 } = {}] = await database.readsFor(caller)<{ bytes: number }>(sql`
      SELECT coalesce(sum(octet_length(filter) + octet_length(reason)), 0)::float8 AS bytes FROM holds
      WHERE ${organization === undefined} OR organization = ${organization ?? ''}`);
    if (bytes > LIMITS.pageBytes) {
      const limit = describeBytes(LIMITS.pageBytes);
      throw new Refusal('TOO_LARGE', `The holds are over the limit of ${limit}. Name an organization.`);
    }
    await caller.memory.reserve(2 * bytes);
    const where = { ...caller.scope, organization };
    return database.quickly(caller, () =>
      database.prisma.hold.findMany({ where, orderBy: { createdAt: 'asc' } }),
    );
  }

  async function place(caller: Caller, filter: EventFilter, reason: string): Promise<Hold> {
    requireRole(caller, 'ADMIN', 'createHold');
    const hold = {
      ...saveFilter(caller, filter),
      id: randomUUID(),
      reason,
      createdBy: actorOf(caller).author,
    };
    await recordChange(caller, async (session) => {
      await checkRoom(session, hold.organization);
      await session.prisma.hold.create({ data: hold });
      if (hold.organization !== null) await addSweep(session.query, hold.organization);
      return recordOf('CREATE', hold);
    });
    return hold;
  }

  function release(caller: Caller, id: string): Promise<boolean> {
    requireRole(caller, 'ADMIN', 'releaseHold');
    return recordChange(caller, async ({ prisma, query }) => {
      const hold = uuid.safeParse(id).success && (await prisma.hold.findUnique({ where: { id } }));
      if (!hold) return undefined;
      const outside = fieldOutside(caller.scope, hold);
      // Another tenant's hold is not even said to exist.
      if (outside && hold[outside] !== null) return undefined;
      if (outside) {
        throw deny(
          caller,
          'releaseHold',
          'An admin with a wider scope placed this hold, and only such a one can release it.',
        );
      }
      await prisma.hold.delete({ where: { id } });
      await restartSweeps(query, hold.organization);
      return recordOf('DELETE', hold);
    });
  }
  return { list, place, release };
}
