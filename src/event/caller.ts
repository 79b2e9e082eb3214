import { Refusal } from '../errors.ts';
import type { Release } from '../shares.ts';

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
  via: 'key' | 'token' | 'local' | 'anonymous' | 'stranger';
  role: Role | 'STRANGER';
  scope: Scope;
  keyId?: string;
  keyName?: string;
  tokenId?: string;
  /** In seconds since 1970. */
  tokenExpiry?: number;
  address?: string;
  /** Rejects once the credential is revoked or expired, or the request is over. Streams call it as they go. */
  recheck(): Promise<void>;
  /** Aborts once nobody waits for the answer. */
  hungUp(): AbortSignal;
  memory: Memory;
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
};
export const ANONYMOUS: Caller = { ...LOCAL, via: 'anonymous', role: 'WRITER' };
export const NOBODY: Caller = { ...LOCAL, via: 'stranger', role: 'STRANGER' };

export function requireRole(caller: Caller, role: Role, toDo: string): void {
  if (caller.role === role || caller.role === 'ADMIN') return;
  const needed = role === 'ADMIN' ? 'admin' : `${role.toLowerCase()} or admin`;
  throw new Refusal(
    'FORBIDDEN',
    `A ${caller.role.toLowerCase()} cannot ${toDo}; that takes the ${needed} role.`,
  );
}

/** The refusal for an event that is not wholly inside `scope`. */
export function refusalOutside(
  scope: Scope,
  event: { [Field in keyof Scope]?: string | null },
): Refusal | undefined {
  const field = SCOPE_FIELDS.find((one) => scope[one] !== undefined && scope[one] !== event[one]);
  if (!field) return undefined;
  const where = field === 'author' ? field : `metadata.${field}`;
  return new Refusal(
    'FORBIDDEN',
    `This credential is limited to ${field} ${JSON.stringify(scope[field])}, so ${where} must be exactly that.`,
  );
}
