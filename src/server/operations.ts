import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from '../database/connect.ts';
import { unavailable } from '../database/failures.ts';
import { sql } from '../database/sql.ts';
import { type Route, send, sendJson } from '../http/exchange.ts';
import type { Metrics } from './metrics.ts';

const READY_TIMEOUT_MS = 2000;

/** For probes and scrapers. They need no key, and tell nothing about any event. */
export function operationRoutes({ query }: Database, { registry }: Metrics): Route[] {
  const methods = ['GET', 'HEAD'];
  return [
    { methods, path: '/health', handle: ({ response }) => sendJson(response, 200, { status: 'up' }) },
    {
      methods,
      path: '/ready',
      async handle({ response }) {
        const timeout = sleep(READY_TIMEOUT_MS, 'no answer', { ref: false }).then(unavailable);
        await Promise.race([query(sql`SELECT 1`), timeout]);
        sendJson(response, 200, { status: 'ready' });
      },
    },
    {
      methods,
      path: '/metrics',
      handle: async ({ response }) => send(response, 200, registry.contentType, await registry.metrics()),
    },
  ];
}
