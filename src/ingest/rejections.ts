// Events that were refused, kept so that an operator can mend the sender and send them again.

import type { Database } from '../database/connect.ts';
import { sql } from '../database/sql.ts';
import { Refusal } from '../errors.ts';
import { type Caller, requireRole } from '../event/caller.ts';
import { REDACTED, type Redactor, redactLoosely, SECRET_VERSION } from '../event/redaction.ts';
import { repairText } from '../event/text.ts';
import { type Instant, instantAt } from '../formats/dates.ts';
import { isObject, parseJson } from '../formats/json.ts';
import { LIMITS } from '../limits.ts';
import type { Audit } from '../log/system.ts';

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
const REASON_BYTES = 4096;
const CUT_MARK = '…[truncated]';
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
      const { text: body, truncated } = cut(redactBody(redactor, sent), LIMITS.rejectionBytes, partial);
      const shown = cut(redactLoosely(redactor, reason.slice(0, 2 * REASON_BYTES)), REASON_BYTES).text;
      return {
        receivedAt: now,
        reason: shown,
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

function hideSecret(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(hideSecret);
  if (!isObject(value)) return typeof value === 'string' && value ? REDACTED : value;
  return Object.fromEntries(
    Object.entries(value).map(([key, member]) => [
      key,
      SECRET_VERSION.test(key) ? hideSecret(member) : member,
    ]),
  );
}

function redactBody(redactor: Redactor, sent: unknown): string {
  const inText = (text: string): string =>
    redactLoosely(
      redactor,
      text.length > 2 * LIMITS.rejectionBytes ? text.slice(0, 2 * LIMITS.rejectionBytes) + CUT_MARK : text,
    );
  try {
    const json = JSON.stringify(typeof sent === 'string' ? parseJson(sent) : sent, (key, value: unknown) => {
      if (redactor.isSecretKey(key)) return hideSecret(value);
      if (typeof value !== 'string') return value;
      // A GraphQL document, or JSON inside a string, has keys of its own.
      return /[{"]/.test(value) ? inText(value) : redactor.redactShapes(value);
    });
    // Once more for the keys, which a replacer cannot change.
    return redactor.redactShapes(json.slice(0, 2 * LIMITS.rejectionBytes));
  } catch {
    return typeof sent === 'string' ? inText(sent) : `(nested too deeply to show)${CUT_MARK}`;
  }
}

function cut(source: string, maxBytes: number, partial = false): { text: string; truncated: boolean } {
  const text = repairText(source);
  if (!partial && Buffer.byteLength(text) <= maxBytes) return { text, truncated: text.endsWith(CUT_MARK) };
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(maxBytes - Buffer.byteLength(CUT_MARK)));
  return { text: text.slice(0, read) + CUT_MARK, truncated: true };
}
