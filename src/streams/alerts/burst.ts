// When an alert fires. A burst begins when `threshold` matches lie within the window, and lasts until a
// whole window has passed in which that was not so again.

export interface Rule {
  threshold: number;
  windowMs: number;
  /** How long after its time a match may still come. */
  lateMs: number;
}

/** The time of a match, in epoch milliseconds, and its position. */
export type Hit = [time: number, position: number];

/** The first and the last time that a burst met the threshold. */
type Burst = [from: number, to: number];

export interface GroupState {
  /** The latest ones, in order of time. */
  hits: Hit[];
  /** Those that a late match could still belong to. */
  bursts: Burst[];
}

/** More than the threshold are kept, since a match can arrive after later ones. */
function roomFor(threshold: number): number {
  return threshold + Math.min(threshold + 16, 1000);
}

const timeAt = (hits: Hit[], index: number): number => hits[index]?.[0] ?? 0;

/** The latest run of hits that includes the one at `index` and meets the rule. */
function runAround(hits: Hit[], index: number, { threshold, windowMs }: Rule): number | undefined {
  const earliest = Math.max(0, index - threshold + 1);
  const latest = Math.min(index, hits.length - threshold);
  for (let start = latest; start >= earliest; start--) {
    if (timeAt(hits, start + threshold - 1) - timeAt(hits, start) <= windowMs) return start;
  }
  return undefined;
}

/** Notes that the threshold was met at `time`. Returns whether that is part of no burst so far. */
function beginsBurst(state: GroupState, time: number, { windowMs, lateMs }: Rule): boolean {
  const isNear = ([from, to]: Burst): boolean => time >= from - windowMs && time <= to + windowMs;
  const near = state.bursts.filter(isNear).flat();
  const others = state.bursts.filter((burst) => !isNear(burst) && burst[1] + windowMs + lateMs >= time);
  state.bursts = [...others, [Math.min(time, ...near), Math.max(time, ...near)]];
  return near.length === 0;
}

/** Adds a match to `state`. Returns the hits that begin a burst, if it does. */
export function addHit(state: GroupState, hit: Hit, rule: Rule): Hit[] | undefined {
  const { hits } = state;
  const index = hits.findLastIndex(([time]) => time <= hit[0]) + 1;
  hits.splice(index, 0, hit);
  const start = runAround(hits, index, rule);
  const begins = start !== undefined && beginsBurst(state, timeAt(hits, start + rule.threshold - 1), rule);
  const burst = begins ? hits.slice(start, start + rule.threshold) : undefined;
  if (hits.length > roomFor(rule.threshold)) hits.shift();
  return burst;
}
