import type { Command, Option } from 'commander';

/** A flag that is meant to repeat gathers its values in a list. */
function takesOneValue({ required, optional, variadic, defaultValue }: Option): boolean {
  return (required || optional) && !variadic && !Array.isArray(defaultValue);
}

/** Commander would keep a repeated flag's last value, and drop the others without a word. */
export function refuseRepeatedFlags(command: Command): void {
  for (const option of command.options.filter(takesOneValue)) {
    let given = false;
    // A value from the environment comes as another event.
    command.on(`option:${option.name()}`, () => {
      if (given) command.error(`error: option '${option.flags}' is given more than once; it takes one value`);
      given = true;
    });
  }
  for (const subcommand of command.commands) refuseRepeatedFlags(subcommand);
}
