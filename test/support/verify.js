import { verifyDatabase } from '../../src/cli/verify-database.ts';
import { connect } from '../../src/database/connect.ts';

/** The report of `tracks verify --json`, without the second that a new process takes. */
export async function verify(url, trusted) {
  const database = await connect(url, undefined, 30_000);
  return verifyDatabase(database, { secrets: [], ...trusted }).finally(database.close);
}

/** Each as its code and where it is, such as `REMOVED 5-7`. */
export function problemsIn({ problems }) {
  return problems.map(({ code, first, last }) => {
    if (first === null) return code;
    return first === last ? `${code} ${first}` : `${code} ${first}-${last}`;
  });
}

export async function metric(tracks, name) {
  const text = await (await tracks.request('/metrics')).text();
  return Number(new RegExp(`^${name} (.*)`, 'm').exec(text)?.[1]);
}
