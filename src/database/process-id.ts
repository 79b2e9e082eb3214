import type pg from 'pg';

/** The process id that the server announced, which `pg` does not declare. A pooler invents one. */
export function processOf(client: pg.ClientBase): number {
  return Reflect.get(client, 'processID');
}
