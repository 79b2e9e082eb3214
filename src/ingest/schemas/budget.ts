// Work is counted and not timed, so that an event gets the same findings on every server and under any load.

export class OverBudget extends Error {}

export class Budget {
  #left: number;

  constructor(steps: number) {
    this.#left = steps;
  }

  refill(steps: number): void {
    this.#left = steps;
  }

  spend(steps: number): void {
    this.#left -= steps;
    if (this.#left < 0) throw new OverBudget();
  }
}

/** What the check of one event may spend. A step is about one keyword tried on one value. */
const STEPS_OF_EVENT = 300_000;

export class EventBudget extends Budget {
  #stepsOfPath = 1;

  constructor() {
    super(0);
  }

  begin(metadata: unknown): void {
    this.refill(STEPS_OF_EVENT);
    this.#stepsOfPath = 1 + stepsOfLongestPath(metadata);
  }

  /** For work in which Ajv may write out a value's path, which long keys make dear. */
  spendOnVisits(visits: number): void {
    this.spend(visits * this.#stepsOfPath);
  }
}

const KEY_CHARACTERS_OF_STEP = 128;
/** A JSON Pointer escapes these one by one. */
const ESCAPED = /[~/]/;
const ESCAPED_CHARACTERS_OF_STEP = 4;

function stepsOfLongestPath(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0;
  let most = 0;
  if (Array.isArray(value)) {
    for (const item of value) most = Math.max(most, stepsOfLongestPath(item));
    return most;
  }
  for (const [key, member] of Object.entries(value)) {
    const steps = key.length / (ESCAPED.test(key) ? ESCAPED_CHARACTERS_OF_STEP : KEY_CHARACTERS_OF_STEP);
    most = Math.max(most, steps + stepsOfLongestPath(member));
  }
  return most;
}
