// The work that a server does by the clock. Each job is safe to run on every replica at once.

import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { recordRevocations } from '../access/key-changes.ts';
import { settleCommits } from '../database/citus/cluster.ts';
import type { Query } from '../database/sql.ts';
import { type Mask, messageOf } from '../errors.ts';
import { LOCAL } from '../event/caller.ts';
import { createIndexMerger } from '../log/merge-indexes.ts';
import { catchUp, createIsDue } from '../log/rollups/advance.ts';
import type { Features } from './features.ts';
import { createFollowerMetrics } from './follower-metrics.ts';
import { createVerificationMetrics } from './verification-metrics.ts';

interface Parts {
  finishUpgrade(stopping: AbortSignal): Promise<void>;
  backgroundVerify: boolean;
  carryOver(): Promise<void>;
  logger: Logger;
  mask: Mask;
}

const MINUTE_MS = 60_000;

/** Runs until `stopping` aborts. The function returned waits for that, and stores a last checkpoint. */
export function startUpkeep(
  { database, services, retention, following, witnessing, verification, metrics }: Features,
  { finishUpgrade, carryOver, backgroundVerify, logger, mask }: Parts,
  stopping: AbortSignal,
): () => Promise<void> {
  // Every job listens, and so does each request to a witness; Node would take over ten for a leak.
  setMaxListeners(0, stopping);
  const pause = (ms: number): Promise<void> => sleep(ms, undefined, { signal: stopping }).catch(() => {});

  async function attempt(name: string, job: () => Promise<unknown>): Promise<void> {
    await job().catch((error) => logger.error({ job: name }, mask(error).message));
  }

  async function repeat(name: string, everyMs: number, job: () => Promise<unknown>): Promise<void> {
    while (!stopping.aborted) await attempt(name, job).then(() => pause(everyMs));
  }

  /** The stored checkpoint is what lets `verify`, and the next start, notice a cut tail. */
  async function checkpoint(): Promise<void> {
    await services.checkpoints.sign(LOCAL).catch((error) => {
      metrics.checkpointFailures.inc();
      throw error;
    });
  }

  /** To be stopped is no failure: the next start goes on with it. */
  async function upgrade(): Promise<void> {
    await finishUpgrade(stopping).catch((error) => {
      if (!stopping.aborted) logger.error({ job: 'upgrade' }, messageOf(error));
    });
  }

  /** It rests as long as each step took, so that live work has the log's lock and the database half of the time. */
  async function inSteps(steps: AsyncIterable<unknown>): Promise<void> {
    let started = performance.now();
    for await (const _step of steps) {
      await pause(performance.now() - started);
      if (stopping.aborted) return;
      started = performance.now();
    }
  }

  const areRollupsDue = createIsDue(database.query);
  async function rollUp(): Promise<void> {
    // Not among the reads, whose time limit may be set shorter than a step.
    const query: Query = (statement, options) =>
      database.quickly(LOCAL, () => database.query(statement, options));
    if (await areRollupsDue()) await inSteps(catchUp(query));
  }

  /** It waits a little, so that a server which has just started serves first. */
  async function keepVerifying(): Promise<void> {
    await pause(3000);
    if (backgroundVerify) await repeat('verification', 10_000, () => verification.runIfDue(stopping));
  }

  const running = Promise.all([
    repeat('checkpoint', 10_000, checkpoint),
    repeat('upgrade', MINUTE_MS, upgrade),
    repeat('indexes', 500, createIndexMerger(database.query)),
    repeat('commits', 1000, () => settleCommits(database.query)),
    repeat('schemas', 1000, services.objectSchemas.refresh),
    repeat('followers', 1000, following.renew).then(() => attempt('followers', following.close)),
    repeat('metrics', 2000, createFollowerMetrics(metrics.registry, database.query)),
    repeat('revocations', 5000, () => recordRevocations(database)),
    keepVerifying(),
    repeat('metrics', 2000, createVerificationMetrics(metrics.registry, verification, logger)),
    repeat('secrets', 3000, carryOver).then(() => attempt('secrets', carryOver)),
    repeat('witnesses', 2000, () => witnessing.offer(stopping)).then(witnessing.close),
    repeat('metrics', 2000, witnessing.renewMetrics),
    repeat('alerts', MINUTE_MS, following.prune),
    repeat('retention', MINUTE_MS, () => inSteps(retention())),
    repeat('rollups', 1000, rollUp),
    repeat('sessions', MINUTE_MS, async () => services.sessions?.prune()),
    repeat('rejections', MINUTE_MS, services.rejections.prune),
  ]);
  return () => running.then(() => attempt('checkpoint', checkpoint));
}
