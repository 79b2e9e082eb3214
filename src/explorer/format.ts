/** The viewer's clock, as `2025-03-04 05:06:07`. */
export function localTime(date: string | number): string {
  const instant = new Date(date);
  if (Number.isNaN(instant.getTime())) return '';
  const shifted = new Date(instant.getTime() - instant.getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, 'YYYY-MM-DDThh:mm:ss'.length).replace('T', ' ');
}

/** The viewer's day, in words. */
export function localDay(date: string): string {
  return new Date(date).toLocaleDateString(undefined, { dateStyle: 'full' });
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString()} ${noun}${count === 1 ? '' : 's'}`;
}
