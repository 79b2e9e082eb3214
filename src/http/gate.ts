import type { IncomingMessage, ServerResponse } from 'node:http';
import proxyAddr from 'proxy-addr';
import { RateLimiterMemory } from 'rate-limiter-flexible';
import type { Authenticate } from '../access/authenticate.ts';
import type { Config } from '../config.ts';
import { Refusal } from '../errors.ts';
import { ANONYMOUS, type Caller, LOCAL } from '../event/caller.ts';
import { LIMITS } from '../limits.ts';
import { peekBody } from './body.ts';
import type { Exchange } from './exchange.ts';

export type Gate = (request: IncomingMessage, response: ServerResponse) => Exchange['identify'];

/** Authenticates and rate-limits. A server without `authenticate` is keyless, and does neither. */
export function createGate(
  config: Config,
  authenticate: Authenticate | undefined,
  stopping: AbortSignal,
): Gate {
  const limiter = new RateLimiterMemory({ points: config.rateLimit, duration: 1 });
  const isTrustedProxy = proxyAddr.compile(config.trustedProxies);

  async function charge(account: string): Promise<void> {
    if (config.rateLimit === 0) return;
    await limiter.consume(account).catch(() => {
      throw new Refusal('RATE_LIMITED', `Over the rate limit of ${config.rateLimit} requests a second.`);
    });
  }

  return (request, response) =>
    async ({ maxBodyBytes = LIMITS.eventBodyBytes, allowAnonymous = false } = {}) => {
      const address =
        config.trustedProxies.length > 0 ? proxyAddr(request, isTrustedProxy) : request.socket.remoteAddress;
      let caller: Caller = LOCAL;
      if (authenticate) {
        const anonymous = allowAnonymous && config.anonymousWrites && !request.headers.authorization;
        try {
          caller = anonymous ? ANONYMOUS : await authenticate(request, () => peekBody(request, maxBodyBytes));
        } finally {
          // A failed attempt counts against its address, as an anonymous request does.
          await charge(caller.tokenId ?? caller.keyId ?? `address ${address}`);
        }
      }
      async function recheck(): Promise<void> {
        if (stopping.aborted || response.destroyed) {
          throw new Refusal('UNAVAILABLE', 'The server is shutting down. Connect again to continue.');
        }
        await caller.recheck();
      }
      return { ...caller, address, recheck };
    };
}
