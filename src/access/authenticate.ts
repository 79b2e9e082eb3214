import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import type { Key } from '../database/generated/client.ts';
import { Refusal } from '../errors.ts';
import { type Caller, NOBODY, ROLES } from '../event/caller.ts';
import type { SharedDatabase } from '../log/shared-database.ts';
import { idOfAwsKey, idOfKey, type KeySecrets } from './keys.ts';
import { readSignature, SIGV4_SCHEME, type SignedRequest } from './sigv4.ts';
import type { Grant, Ticket, Tickets } from './tickets.ts';
import { expired, type Tokens } from './tokens.ts';

interface Hooks {
  /** Called only for a signature that covers the body. */
  rawBody(): Promise<Buffer>;
  /** Called before the database is asked about a key that this server has not seen. It may refuse. */
  beforeLookUp(): Promise<void>;
}

/** Says who sent a request, or refuses it. A ticket takes the place of its `Authorization`. */
export type Authenticate = (request: SignedRequest, hooks: Hooks, ticket?: Ticket) => Promise<Caller>;

/** How long a replica may go on trusting a key that has been revoked. */
const KEY_CACHE_MS = 2000;

const storedRole = z.enum(ROLES);

function unknownKey(): Refusal {
  return new Refusal(
    'UNAUTHENTICATED',
    'The key is unknown, revoked or mistyped, or the signature is wrong.',
  );
}

export function createAuthenticate(
  { prisma, quickly }: SharedDatabase,
  secrets: KeySecrets,
  { tokens, tickets }: { tokens: Tokens; tickets: Tickets },
): Authenticate {
  const keys = new LRUCache<string, { row: Key | null }>({
    max: 10_000,
    ttl: KEY_CACHE_MS,
    ignoreFetchAbort: true,
    fetchMethod: async (id) => ({
      row: await prisma.key.findUnique({ where: { id, revokedAt: null } }),
    }),
  });

  async function activeKey(id: string | undefined): Promise<Key> {
    const row = id && (await keys.fetch(id))?.row;
    if (!row) throw unknownKey();
    return row;
  }

  /** Those that exist are few, and the cache bounds how often each is looked up. Made-up ones are endless. */
  const existing = new Set<string>();

  async function presentedKey(id: string | undefined, { beforeLookUp }: Hooks): Promise<Key> {
    if (!id || existing.has(id)) return activeKey(id);
    await beforeLookUp();
    const row = await quickly(NOBODY, () => activeKey(id));
    existing.add(id);
    return row;
  }

  function callerOf({ id, name, role, organization, group }: Key): Caller {
    return {
      ...NOBODY,
      via: 'key',
      role: storedRole.parse(role),
      scope: { organization: organization ?? undefined, group: group ?? undefined },
      keyId: id,
      keyName: name ?? undefined,
      recheck: async () => void (await activeKey(id)),
    };
  }

  async function byKey(key: string, hooks: Hooks): Promise<Caller> {
    const row = await presentedKey(idOfKey(key), hooks);
    if (!secrets.matches(row, key)) throw unknownKey();
    return callerOf(row);
  }

  async function callerFor({ keyId, tokenId, tokenExpiry = Infinity, role, scope }: Grant): Promise<Caller> {
    const parent = callerOf(await activeKey(keyId));
    if (!tokenId) return parent;
    async function recheck(): Promise<void> {
      if (Date.now() >= tokenExpiry * 1000) throw expired();
      await parent.recheck();
    }
    return { ...parent, via: 'token', tokenId, tokenExpiry, role, scope, recheck };
  }

  async function byToken(token: string): Promise<Caller> {
    const { sub, jti, exp, role, scope } = await tokens.open(token);
    return callerFor({ keyId: sub, tokenId: jti, tokenExpiry: exp, role, scope });
  }

  async function bySignature(request: SignedRequest, hooks: Hooks): Promise<Caller> {
    const signature = readSignature(request);
    const row = await presentedKey(idOfAwsKey(signature.accessKeyId), hooks);
    const secret = secrets.awsSecret(row);
    // The Python SDK signs an empty payload, even on a POST.
    if (!signature.matches(secret, '') && !signature.matches(secret, await hooks.rawBody()))
      throw unknownKey();
    return callerOf(row);
  }

  // Spares a busy client the cryptography. `recheck` still runs on every request.
  const verified = new LRUCache<string, Caller>({ max: 10_000, ttl: KEY_CACHE_MS });

  return async (request, hooks, ticket) => {
    if (ticket) return callerFor(await tickets.open(ticket));
    const header = request.headers.authorization ?? '';
    if (header.startsWith(SIGV4_SCHEME)) return bySignature(request, hooks);
    const bearer = /^Bearer +(\S+)$/i.exec(header)?.[1];
    if (!bearer) throw new Refusal('UNAUTHENTICATED', 'Send a key or token as "Authorization: Bearer KEY".');
    const known = verified.get(bearer);
    if (known) return known.recheck().then(() => known);
    const caller = await (bearer.startsWith('trk_') ? byKey(bearer, hooks) : byToken(bearer));
    verified.set(bearer, caller);
    return caller;
  };
}
