import type { IncomingMessage } from 'node:http';
import proxyAddr from 'proxy-addr';
import { RateLimiterMemory } from 'rate-limiter-flexible';
import type { Authenticate } from '../access/authenticate.ts';
import type { Denials } from '../access/denials.ts';
import type { Ticket } from '../access/tickets.ts';
import type { Config } from '../config.ts';
import { Refusal } from '../errors.ts';
import { ANONYMOUS, type Caller, deny, LOCAL, NOBODY } from '../event/caller.ts';
import { LIMITS } from '../limits.ts';
import { peekBody } from './body.ts';
import type { Exchange } from './exchange.ts';
import { sessionCookie } from './sign-in/cookies.ts';
import type { Visit } from './visit.ts';

export type Gate = (
  request: IncomingMessage,
  visit: Visit,
) => Pick<Exchange, 'identify' | 'stranger' | 'admit'>;

/** Authenticates and rate-limits. A server without `authenticate` is keyless, and does neither. */
export function createGate(
  config: Config,
  authenticate: Authenticate | undefined,
  noteDenial: Denials['note'],
  stopping: AbortSignal,
): Gate {
  const limiter = new RateLimiterMemory({ points: config.rateLimit, duration: 1 });
  const isTrustedProxy = proxyAddr.compile(config.trustedProxies);

  async function charge(account: string, caller = NOBODY): Promise<void> {
    if (config.rateLimit === 0) return;
    await limiter.consume(account).catch(() => {
      throw deny(
        caller,
        'request',
        `Over the rate limit of ${config.rateLimit} requests a second.`,
        'RATE_LIMITED',
      );
    });
  }

  return (request, visit) => {
    function address(): string | undefined {
      const hasProxies = config.trustedProxies.length > 0;
      return hasProxies ? proxyAddr(request, isTrustedProxy) : request.socket.remoteAddress;
    }

    function visiting(caller: Caller): Caller {
      async function recheck(): Promise<void> {
        if (stopping.aborted || visit.response.destroyed) {
          throw new Refusal('UNAVAILABLE', 'The server is shutting down. Connect again to continue.');
        }
        await caller.recheck();
      }
      const visitor: Caller = {
        ...caller,
        address: address(),
        recheck,
        hungUp: visit.hungUp,
        memory: visit.memoryOf(caller),
        onDenied: (denial) => noteDenial(visitor, denial),
      };
      return visitor;
    }

    const stranger = (): Caller => visiting(NOBODY);

    async function admit(caller: Caller): Promise<Caller> {
      const visitor = visiting(caller);
      await charge(caller.tokenId ?? caller.keyId ?? `address ${address()}`, visitor);
      if (caller.barred) throw deny(visitor, 'signIn', caller.barred);
      return visitor;
    }

    /** A shared cache keeps no answer to an `Authorization` header, but may keep one to a cookie. */
    function takeSessionCookie(): string | undefined {
      const cookie = sessionCookie(request, config);
      if (cookie) visit.response.setHeader('cache-control', 'no-store');
      return cookie;
    }

    /** A failed attempt counts against its address, as an anonymous request does. */
    async function byCredential(check: Authenticate, maxBodyBytes: number, ticket?: Ticket): Promise<Caller> {
      let charged: Promise<void> | undefined;
      const chargeAddress = (): Promise<void> => (charged ??= charge(`address ${address()}`));
      const rawBody = (): Promise<Buffer> => peekBody(request, maxBodyBytes, stranger().memory);
      const hooks = { rawBody, beforeLookUp: chargeAddress, sessionCookie: takeSessionCookie };
      const caller = await check(request, hooks, ticket).catch(async (error) => {
        await chargeAddress();
        throw error;
      });
      if (charged) await limiter.reward(`address ${address()}`);
      return admit(caller);
    }

    const identify: Exchange['identify'] = async (options = {}) => {
      const { maxBodyBytes = LIMITS.eventBodyBytes, allowAnonymous = false, ticket } = options;
      if (!authenticate) return visiting(LOCAL);
      const isAnonymous = allowAnonymous && config.anonymousWrites && !request.headers.authorization;
      if (!isAnonymous || sessionCookie(request, config))
        return byCredential(authenticate, maxBodyBytes, ticket);
      return admit(ANONYMOUS);
    };
    return { identify, stranger, admit };
  };
}
