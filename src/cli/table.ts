import { printable } from '../formats/terminal.ts';

const GAP = '  ';

/** Lines up cells in columns, without borders, so that `grep` and `awk` can read them. A cell may hold any text. */
export function formatTable(values: (string | number | null)[][]): string {
  const rows = values.map((row) => row.map((value) => printable(String(value ?? '-'))));
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries()) {
      widths[column] = Math.max(widths[column] ?? 0, cell.length);
    }
  }
  const lines = rows.map((row) => {
    const cells = row.map((cell, column) => cell.padEnd(widths[column] ?? 0));
    return cells.join(GAP).trimEnd();
  });
  return lines.join('\n');
}
