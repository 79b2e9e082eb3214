import { printable } from '../formats/terminal.ts';
import type { Damage } from '../integrity/damage.ts';

export interface DamageReport {
  add(damage: Damage): void;
  /** Prints what is still held back, and returns how many lines there were in all. */
  finish(): number;
}

/** The positions from `start` up to, but not including, `end`. */
interface Run {
  start: number;
  end: number;
}

function describeRun({ start, end }: Run): string {
  return end - start === 1 ? `position ${start}` : `positions ${start}-${end - 1}`;
}

/** Prints damage as it is found, joining neighbours with the same problem into one range. */
export function createDamageReport(print: (line: string) => void): DamageReport {
  /** For each problem, the run that may yet grow. */
  const open = new Map<string, Run>();
  let lines = 0;

  function printLine(where: string, problem: string): void {
    print(printable(`${where}: ${problem}`));
    lines++;
  }

  function add({ span, problem }: Damage): void {
    if (!span) {
      printLine('log', problem);
      return;
    }
    const [start, end] = span;
    const run = open.get(problem);
    if (run && start >= run.start && start <= run.end) {
      run.end = Math.max(run.end, end);
      return;
    }
    if (run) printLine(describeRun(run), problem);
    open.set(problem, { start, end });
  }

  function finish(): number {
    const inLogOrder = [...open].sort(([, left], [, right]) => left.start - right.start);
    for (const [problem, run] of inLogOrder) printLine(describeRun(run), problem);
    return lines;
  }

  return { add, finish };
}
