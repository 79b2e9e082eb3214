const GAP = '  ';

/** Lines up cells in columns, without borders, so that `grep` and `awk` can read them. */
export function formatTable(rows: string[][]): string {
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
