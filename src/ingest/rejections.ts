// Events that were refused, kept so that an operator can mend the sender and send them again.

import type { Database } from '../database/connect.ts';
import { sql } from '../database/sql.ts';
import { Refusal } from '../errors.ts';
import { type Caller, requireRole } from '../event/caller.ts';
import type { Redactor } from '../event/redaction.ts';
import { type Instant, instantAt } from '../formats/dates.ts';
import type { Audit } from '../log/system.ts';
import { bodyToKeep, reasonToKeep } from './rejected-text.ts';

export interface Rejection {
  receivedAt: Instant;
  reason: string;
  body: string;
  truncated: boolean;
  sentBy: string | null;
}

/** `sent` is the parsed event, or the text of a body that may not parse. */
export interface Refused {
  reason: string;
  sent: unknown;
  /** Set when only the start of the body was read. */
  partial?: boolean;
}

export interface Rejections {
  keep(caller: Caller, refused: Refused[]): Promise<void>;
  /** Newest first, below the id `before`. */
  list(caller: Caller, limit: number, before: number | undefined): Promise<(Rejection & { id: number })[]>;
  count(): Promise<number>;
  prune(): Promise<void>;
}

const KEPT = 10_000;
const KEPT_DAYS = 7;
const OVERFLOW = sql`id <= (SELECT id FROM rejections ORDER BY id DESC OFFSET ${KEPT} LIMIT 1)`;

export function createRejections(
  { prisma, query }: Database,
  options: { redactor: Redactor; audit: Audit; retentionDays: number | undefined },
  onKept: (rejection: Rejection) => void,
): Rejections {
  const { redactor, audit, retentionDays = KEPT_DAYS } = options;
  const oldest = (): Date => new Date(Date.now() - Math.min(KEPT_DAYS, retentionDays) * 86_400_000);

  async function keep(caller: Caller, refused: Refused[]): Promise<void> {
    if (caller.role !== 'WRITER' && caller.role !== 'ADMIN') return;
    const now = new Date();
    const rows = refused.map(({ reason, sent, partial }) => {
      const { text: body, truncated } = bodyToKeep(redactor, sent, partial);
      return {
        receivedAt: now,
        reason: reasonToKeep(redactor, reason),
        body,
        truncated,
        sentBy: caller.keyId ?? null,
        sender: { ...caller.scope },
      };
    });
    await prisma.rejection.createMany({ data: rows });
    await query(sql`DELETE FROM rejections WHERE ${OVERFLOW}`);
    for (const row of rows) onKept({ ...row, receivedAt: instantAt(now.getTime()) });
  }

  async function list(
    caller: Caller,
    limit: number,
    before: number | undefined,
  ): ReturnType<Rejections['list']> {
    requireRole(caller, 'ADMIN', 'list rejections');
    if (Object.values(caller.scope).some(Boolean)) {
      throw new Refusal(
        'FORBIDDEN',
        "Rejections can hold any tenant's data, so only an unscoped admin sees them.",
      );
    }
    await audit(caller, 'rejections', {});
    const where = { receivedAt: { gte: oldest() }, id: { lt: before } };
    const rows = await prisma.rejection.findMany({ where, orderBy: { id: 'desc' }, take: limit });
    return rows.map((row) => ({
      ...row,
      id: Number(row.id),
      receivedAt: instantAt(row.receivedAt.getTime()),
    }));
  }

  return {
    keep,
    list,
    count: () => prisma.rejection.count({ where: { receivedAt: { gte: oldest() } } }),
    async prune() {
      await query(sql`DELETE FROM rejections WHERE ${OVERFLOW} OR received_at < ${oldest().toISOString()}`);
    },
  };
}
