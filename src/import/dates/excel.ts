import { RowError } from '../row.ts';
import { DAY_MS, type WallClock } from './wall-clock.ts';

const SERIAL = /^(\d{1,7})(?:[.,](\d+))?$/;
const DAY_ZERO_MS = Date.UTC(1899, 11, 30);
/** Excel counts a 29 February 1900, so spreadsheets disagree on the days before this one. */
const FIRST_SURE_DAY = 61;
/** Less than this is an error of floating point, not a part of the time. */
const NOISE_MS = 1e-6;

/** A spreadsheet keeps times to the millisecond, which few fractions of a day give exactly. */
export function readSerial(text: string, onRounded: () => void): WallClock {
  const [, days, fraction = '0'] = SERIAL.exec(text.trim()) ?? [];
  if (days === undefined || Number(days) < FIRST_SURE_DAY) {
    throw new RowError(
      `date: "${text.slice(0, 40)}" is not a day number such as 45720.2125, as --date-format excel needs`,
    );
  }
  const sinceMidnight = Number(`0.${fraction}`) * DAY_MS;
  const rounded = Math.round(sinceMidnight);
  if (Math.abs(rounded - sinceMidnight) > NOISE_MS) onRounded();
  return { ms: DAY_ZERO_MS + Number(days) * DAY_MS + rounded, micros: '000' };
}
