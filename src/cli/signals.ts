/** The listeners stay: under npm, one Ctrl-C arrives twice, and the second must not cut the shutdown short. */
export function whenSignalled(): Promise<undefined> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve(undefined));
  });
}
