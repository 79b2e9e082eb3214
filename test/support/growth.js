const SHORT = 2000;
const FACTOR = 32;

/** Linear work gives about 1 and quadratic work about 32. */
export const LINEAR = 8;

/** The best of a few tries, since other work on the machine only ever adds time. */
function timeOf(run, input, repeats) {
  let best = Number.POSITIVE_INFINITY;
  for (let tries = 0; tries < 3; tries++) {
    const start = performance.now();
    for (let count = 0; count < repeats; count++) run(input);
    best = Math.min(best, performance.now() - start);
  }
  return best;
}

/** The time for one long input, over the time for short ones of the same total length. */
export function growthOf(run, inputOfLength) {
  return timeOf(run, inputOfLength(SHORT * FACTOR), 1) / timeOf(run, inputOfLength(SHORT), FACTOR);
}
