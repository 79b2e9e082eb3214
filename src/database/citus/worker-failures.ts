// Citus reports some failures of a worker as internal errors, without the SQLSTATE that tells them from a bug.
import type pg from 'pg';

const INTERNAL_ERROR = 'XX000';
const CONNECTION_FAILURE = '08006';

/** Their names do not depend on the server's language. */
const CONNECTION_ROUTINES = [
  'ReportResultError', // it passes on a worker's own state, so here the worker gave none
  'MarkRemoteTransactionFailed',
  'CheckRemoteTransactionsHealth',
  'InitializeCopyShardState',
];

/** Of an error in copying a commit to its shard, only the words are passed on. Others may be the event's fault. */
const COPY_ROUTINE = 'ReportCopyError';
const STATES_OF_WORDS: [RegExp, string][] = [
  [/No space left on device/, '53100'],
  [/^out of (shared )?memory/, '53200'],
  [/^terminating connection/, '57P01'],
  [/^could not /, '58030'],
];

/** The SQLSTATE that one database would have given. */
function trueState({ code, routine = '', message }: pg.DatabaseError): string | undefined {
  if (code !== INTERNAL_ERROR) return code;
  if (CONNECTION_ROUTINES.includes(routine)) return CONNECTION_FAILURE;
  if (routine !== COPY_ROUTINE) return code;
  return STATES_OF_WORDS.find(([words]) => words.test(message))?.[1] ?? code;
}

/** The server logs a cause's last line, and Citus names the worker in the first. */
export function restoreWorkerFailure(error: pg.DatabaseError): void {
  error.code = trueState(error);
  if (error.code === CONNECTION_FAILURE) error.message = error.message.replace(/\s+/g, ' ');
}
