/** Lets one transaction's UPDATE past the trigger on events. On Citus the triggers are the workers', who must be told. */
export const ALLOW_CHANGES = [
  "SET LOCAL citus.propagate_set_commands = 'local'",
  'SET LOCAL tracks.erasing = on',
];
