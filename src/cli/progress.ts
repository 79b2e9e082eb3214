import cliProgress from 'cli-progress';

export interface Progress {
  /** Without a total there is no bar, only the label. */
  update(done: number, total: number | undefined, label: string): void;
  /** Prints a line to standard error without tearing the bar. */
  print(line: string): void;
  stop(): void;
}

const CLEAR_LINE = '\r\x1b[K';

/** Draws on standard error, and only when that is a terminal. */
export function createProgress(): Progress {
  let bar: cliProgress.SingleBar | undefined;
  return {
    update(done, total, label) {
      if (!bar) {
        const format = total ? '{bar} {percentage}%  {label}  {eta_formatted} left' : '{label}';
        bar = new cliProgress.SingleBar(
          { format, clearOnComplete: true, barsize: 30, linewrap: true },
          cliProgress.Presets.shades_classic,
        );
        bar.start(total || 1, 0, { label });
      }
      bar.update(total ? done : 0, { label });
    },
    print: (line) => console.error(process.stderr.isTTY ? CLEAR_LINE + line : line),
    stop: () => bar?.stop(),
  };
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
