import { quantile } from './load.js';

const rows = [];
let part;

/** The rows that follow are in a table of their own. */
export function beginPart(name) {
  part = name;
  console.error(`\n${name}, from ${new Date().toLocaleTimeString('en-GB')}`);
}

/** Runs each side in turn, after one round to warm up, and starts each round with another side. */
export async function interleave(rounds, sides) {
  const names = Object.keys(sides);
  const results = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = -1; round < rounds; round++) {
    for (const offset of names.keys()) {
      const name = names[(round + 1 + offset) % names.length];
      const result = await sides[name]();
      if (round >= 0) results[name].push(result);
    }
  }
  return results;
}

export function figure(value) {
  return value.toLocaleString('en', { maximumSignificantDigits: 3 });
}

function spread(values, unit) {
  if (values.length === 1) return figure(values[0]) + unit;
  return `${figure(quantile(values, 0.5))}${unit} (${figure(Math.min(...values))}–${figure(Math.max(...values))})`;
}

const tableLine = (cells) => `| ${cells.join(' | ')} |`;

/** A row without a target leaves out the last two cells, or gives them empty. */
export function addRow(work, ours, beside = '', ratio = '', target = '', met = '') {
  rows.push({ part, work, ours, beside, ratio, target, met });
  console.error(tableLine([work, ours, beside, ratio, target, met]));
}

function verdict(value, { atLeast, atMost }, unit) {
  if (atLeast === undefined && atMost === undefined) return ['', ''];
  const met = atLeast === undefined ? value <= atMost : value >= atLeast;
  return [atLeast === undefined ? `≤ ${atMost}${unit}` : `≥ ${atLeast}${unit}`, met ? 'yes' : '**no**'];
}

const UNITS = { rate: '/s', p50: ' ms', p99: ' ms' };

/**
 * `against` follows the other side's figure, as in "for the peer". The ratio is taken within each round, so that
 * a slow minute of the machine affects both sides.
 */
export function compare([work, against], measure, ours, theirs, target = {}) {
  const ratios = ours.map((result, round) => result[measure] / theirs[round][measure]);
  const median = (results) =>
    figure(
      quantile(
        results.map((result) => result[measure]),
        0.5,
      ),
    ) + UNITS[measure];
  addRow(
    work,
    median(ours),
    `${median(theirs)} ${against}`,
    spread(ratios, '×'),
    ...verdict(quantile(ratios, 0.5), target, '×'),
  );
}

export function absolute(work, values, unit, target = {}) {
  addRow(work, spread(values, unit), '', '', ...verdict(quantile(values, 0.5), target, unit));
}

/** The figures alone, as the manual gives them. */
export function tables() {
  return [...Map.groupBy(rows, (row) => row.part)].map(([name, ofPart]) =>
    [
      `${name}:\n`,
      '| Work | Tracks | Beside | Ratio (range) |',
      '| --- | --- | --- | --- |',
      ...ofPart.map(({ work, ours, beside, ratio }) => tableLine([work, ours, beside, ratio])),
    ].join('\n'),
  );
}

/** Empty if no row has a target. */
export function targets() {
  const judged = rows.filter(({ target }) => target);
  if (judged.length === 0) return '';
  const lines = judged.map(({ work, ours, beside, ratio, target, met }) => {
    const figures = ratio ? `${ours} beside ${beside}, ${ratio}` : ours;
    return `- ${met === 'yes' ? 'Met' : '**Missed**'} (${target}). ${work}: ${figures}`;
  });
  const metCount = judged.filter(({ met }) => met === 'yes').length;
  return [`Targets met: ${metCount} of ${judged.length}\n`, ...lines].join('\n');
}
