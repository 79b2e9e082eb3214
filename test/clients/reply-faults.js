// Compares a real reply with what an OpenAPI document says of it.
import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';

/** HTTP's own, and those that every reply has. */
const COMMON_HEADERS = [
  'content-security-policy',
  'connection',
  'content-length',
  'content-type',
  'date',
  'keep-alive',
  'transfer-encoding',
  'x-content-type-options',
];

/** The document leaves objects open, so that clients bear new fields. Here an unlisted one is a fault. */
function closed(document) {
  return JSON.parse(JSON.stringify(document), (_key, value) =>
    value?.type === 'object' && value.properties ? { additionalProperties: false, ...value } : value,
  );
}

/** Returns a function that lists how a reply to `operation`, such as `post /event`, departs from `document`. */
export function replyChecker(document) {
  const { paths, components } = closed(document);
  const ajv = addFormats(new Ajv({ allErrors: true, allowUnionTypes: true, keywords: ['components'] }));

  function inValue(schema, value) {
    const validate = ajv.compile({ ...schema, components });
    if (validate(value)) return [];
    return validate.errors.map((error) => `${error.instancePath} ${error.message}`);
  }

  function inHeaders(described, headers) {
    const known = [...COMMON_HEADERS, ...Object.keys(described).map((name) => name.toLowerCase())];
    const unknown = [...headers.keys()].filter((name) => !known.includes(name));
    const missing = Object.keys(described).filter((name) => described[name].required && !headers.has(name));
    return [...unknown.map((name) => `undocumented header ${name}`), ...missing.map((name) => `no ${name}`)];
  }

  function inBody(content, type, text) {
    if (!content[type]) return [`undocumented type ${type}`];
    if (type === 'application/x-ndjson') {
      const lines = text.trimEnd().split('\n');
      return lines.flatMap((line) => inValue({ $ref: '#/components/schemas/Event' }, JSON.parse(line)));
    }
    return inValue(content[type].schema, type.endsWith('json') ? JSON.parse(text) : text);
  }

  return (operation, { status, headers, text }) => {
    const [method, path] = operation.split(' ');
    const described = paths[path][method].responses[status];
    if (!described) return [`undocumented status ${status}`];
    const [type] = headers.get('content-type').split(';');
    return [...inHeaders(described.headers ?? {}, headers), ...inBody(described.content, type, text)];
  };
}
