// Fits GraphiQL to a phone.

/** Side by side on a phone, neither a query nor its answer can be read. */
const STACKED = `
  @media (max-width: 760px) {
    .graphiql-container :is(.graphiql-main, #graphiql-session) { flex-direction: column }
    .graphiql-container :is(#graphiql-session, .graphiql-sessions, .graphiql-plugin),
    .graphiql-container :is(.graphiql-editors, .graphiql-query-editor, .graphiql-response) { min-height: 0 }
    .graphiql-container .graphiql-sessions { margin: 4px }
    .graphiql-container .graphiql-query-editor { padding: 8px 4px; overflow: hidden; column-gap: 4px }
    .graphiql-container :is(.graphiql-horizontal-drag-bar, .graphiql-logo) { display: none }
  }`;

const VIEWPORT = '<meta name="viewport" content="width=device-width, initial-scale=1" />';

export const LAYOUT = `${VIEWPORT}<style>${STACKED}</style>`;
