import { expect, test } from 'vitest';
import { describeEvent } from '../../src/cli/event-line.ts';
import { anEvent } from '../support/tracks.js';

test("an event's line ends with its outcome, if it has one", () => {
  const line = (outcome) => describeEvent(anEvent({ position: 7, findings: [], outcome }));
  expect(line(null)).toMatch(/^#7 .* v-1 via WEB$/);
  expect(line('DENIED')).toBe(`${line(null)}: DENIED`);
});
