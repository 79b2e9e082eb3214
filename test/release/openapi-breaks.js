// What a program written against one OpenAPI document would trip over in another.

/** The alternatives that a schema allows, with references followed. */
function alternativesOf(document, schema = {}) {
  if (schema.$ref)
    return alternativesOf(document, document.components.schemas[schema.$ref.split('/').at(-1)]);
  const alternatives = schema.anyOf ?? schema.oneOf;
  if (alternatives) return alternatives.flatMap((one) => alternativesOf(document, one));
  return [schema.type].flat().map((type) => ({ ...schema, type }));
}

export function findOpenApiBreaks(released, current) {
  /** Each form that could be sent must still be taken, and each that could come back must still exist. */
  function inSchema(place, before, after, direction) {
    return alternativesOf(released, before).flatMap((old) => {
      const candidates = alternativesOf(current, after).filter(({ type }) => type === old.type);
      const attempts = candidates.map((now) => inAlternative(place, old, now, direction));
      return attempts.find((breaks) => breaks.length === 0) ?? attempts[0] ?? [`${place}: no ${old.type}`];
    });
  }

  function inAlternative(place, old, now, direction) {
    const missingFrom = (list = [], items = []) => items.filter((item) => !list.includes(item));
    const required =
      direction === 'request'
        ? missingFrom(old.required, now.required)
        : missingFrom(now.required, old.required);
    return [
      ...required.map((name) => `${place}.${name}: whether it is required has changed`),
      ...(now.enum ? missingFrom(now.enum, old.enum) : []).map((value) => `${place}: no value ${value}`),
      ...(old.items ? inSchema(`${place}[]`, old.items, now.items, direction) : []),
      ...inMembers(place, old.properties, now.properties, (...pair) => inSchema(...pair, direction)),
    ];
  }

  function inMembers(place, before = {}, after = {}, compare) {
    return Object.entries(before).flatMap(([name, old]) =>
      name in after ? compare(`${place} ${name}`, old, after[name]) : [`${place} ${name}: removed`],
    );
  }

  function inContent(place, before, after, direction) {
    return inMembers(place, before?.content, after?.content, (where, old, now) =>
      inSchema(where, old.schema, now.schema, direction),
    );
  }

  function inOperation(place, before, after) {
    const byName = (parameters = []) => Object.fromEntries(parameters.map((one) => [one.name, one]));
    const [oldParameters, parameters] = [byName(before.parameters), byName(after.parameters)];
    return [
      ...(before.operationId === after.operationId ? [] : [`${place}: renamed`]),
      ...Object.values(parameters)
        .filter(({ name, required }) => required && !oldParameters[name]?.required)
        .map(({ name }) => `${place} ${name}: now required`),
      ...inMembers(place, oldParameters, parameters, (where, old, now) =>
        inSchema(where, old.schema, now.schema, 'request'),
      ),
      ...inContent(place, before.requestBody, after.requestBody, 'request'),
      ...inMembers(place, before.responses, after.responses, (...pair) => inContent(...pair, 'response')),
    ];
  }

  return inMembers('', released.paths, current.paths, (...pair) => inMembers(...pair, inOperation));
}
