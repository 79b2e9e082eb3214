/** The viewer's clock, as `2025-03-04 05:06:07`. */
export function localTime(date: string | number): string {
  const instant = new Date(date);
  if (Number.isNaN(+instant)) return '';
  return new Date(+instant - instant.getTimezoneOffset() * 60_000)
    .toISOString()
    .slice(0, 19)
    .replace('T', ' ');
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString()} ${noun}${count === 1 ? '' : 's'}`;
}
