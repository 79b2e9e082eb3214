import { Refusal, type RefusalKind } from '../errors.ts';
import type { Release } from '../shares.ts';
import { ACTS, type Act } from './acts.ts';

export const ROLES = ['WRITER', 'READER', 'ADMIN'] as const;
export type Role = (typeof ROLES)[number];

/** The events that a credential may write and read. A field that is set must match exactly. */
export interface Scope {
  organization?: string;
  group?: string;
  author?: string;
}

export const SCOPE_FIELDS = ['organization', 'group', 'author'] as const;

export interface Caller {
  /** `local` is anyone on a keyless server; `anonymous` may use `POST /event` alone; a `stranger` may not. */
  via: 'key' | 'token' | 'person' | 'local' | 'anonymous' | 'stranger';
  role: Role | 'STRANGER';
  scope: Scope;
  keyId?: string;
  keyName?: string;
  /** It changes if the key's row does, and its tokens carry it. */
  keyStamp?: string;
  keyExpiry?: Date;
  /** The name that an identity provider has vouched for. */
  person?: string;
  /** Why a credential that is genuine must be refused all the same. */
  barred?: string;
  tokenId?: string;
  /** In seconds since 1970. */
  tokenExpiry?: number;
  address?: string;
  /** Rejects once the credential is revoked or expired, or the request is over. Streams call it as they go. */
  recheck(): Promise<void>;
  /** Aborts once nobody waits for the answer. */
  hungUp(): AbortSignal;
  memory: Memory;
  /** Puts a refusal on record. It does not wait for the commit. */
  onDenied(denial: Denial): void;
}

export interface Denial {
  act: Act;
  /** Our own words, and the credential's scope. Never what the request held. */
  reason: string;
}

/** What one request holds of the server's memory. Whatever is not released sooner is at its end. */
export interface Memory {
  /** Waits for room. It gives up after some seconds unless `patient`, as a stream that has begun must be. */
  reserve(bytes: number, options?: { patient: boolean }): Promise<Release>;
  /** The same for a body's bytes on their way in. They have a part of their own, so slow senders hold up no work. */
  reserveUpload(bytes: number): Promise<Release>;
  /** Counts what is held already, and so cannot be refused. */
  note(bytes: number): Release;
}

const UNCOUNTED: Memory = {
  reserve: async () => () => {},
  reserveUpload: async () => () => {},
  note: () => () => {},
};

export const LOCAL: Caller = {
  via: 'local',
  role: 'ADMIN',
  scope: {},
  recheck: async () => {},
  hungUp: () => new AbortController().signal,
  memory: UNCOUNTED,
  onDenied: () => {},
};
export const ANONYMOUS: Caller = { ...LOCAL, via: 'anonymous', role: 'WRITER' };
export const NOBODY: Caller = { ...LOCAL, via: 'stranger', role: 'STRANGER' };

/** Every refusal of a credential's rights is made here, so that none is off the record. */
export function deny(caller: Caller, act: Act, reason: string, kind: RefusalKind = 'FORBIDDEN'): Refusal {
  caller.onDenied({ act, reason });
  return new Refusal(kind, reason);
}

export function requireRole(caller: Caller, role: Role, act: Act): void {
  if (caller.role === role || caller.role === 'ADMIN') return;
  const needed = role === 'ADMIN' ? 'admin' : `${role.toLowerCase()} or admin`;
  throw deny(
    caller,
    act,
    `A ${caller.role.toLowerCase()} cannot ${ACTS[act].toDo}; that takes the ${needed} role.`,
  );
}

export function isScoped({ scope }: Caller): boolean {
  return SCOPE_FIELDS.some((field) => scope[field] !== undefined);
}

type Owned = { [Field in keyof Scope]?: string | null };

/** The first field by which something is not inside `scope`. */
export function fieldOutside(scope: Scope, owned: Owned): keyof Scope | undefined {
  return SCOPE_FIELDS.find((field) => scope[field] !== undefined && scope[field] !== owned[field]);
}

/** Undefined for another tenant's row, which is not even said to exist. A wider scope's row is refused. */
export function ownedBy<Row extends Owned>(caller: Caller, act: Act, row: Row | null): Row | undefined {
  if (!row) return undefined;
  const outside = fieldOutside(caller.scope, row);
  if (!outside) return row;
  if (row[outside] != null) return undefined;
  throw deny(
    caller,
    act,
    'This belongs to a wider scope than yours, and only an admin of such a scope can change it.',
  );
}

/** The refusal for an event that is not wholly inside the caller's scope. */
export function refusalOutside(caller: Caller, event: Owned): Refusal | undefined {
  const field = fieldOutside(caller.scope, event);
  if (!field) return undefined;
  const where = field === 'author' ? field : `metadata.${field}`;
  const limit = `${field} ${JSON.stringify(caller.scope[field])}`;
  return deny(
    caller,
    'recordEvents',
    `This credential is limited to ${limit}, so ${where} must be exactly that.`,
  );
}
