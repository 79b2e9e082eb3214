// GraphiQL's first tabs. Each query finds the event that the first tab records.

export const EXAMPLES: string[] = [
  `# Press the play button, then try the other tabs.
mutation RecordAnEvent {
  createEvent(
    input: {
      action: UPDATE
      author: "ana@example.com"
      date: "2025-03-04T05:06:07Z"
      mechanism: WEB
      object: "Group"
      objectId: "payments"
      outcome: SUCCESS
      metadata: {
        organization: "acme"
        group: "payments"
        before: { tier: "free" }
        after: { tier: "paid" }
      }
    }
  ) {
    id
    position
    findings { code message }
  }
}`,
  `# What one person did, newest first.
query PersonActivity {
  events(filter: { author: ["ana@example.com"] }) {
    totalCount
    nodes { date action object objectId mechanism outcome }
  }
}`,
  `# Everything that happened to one object, oldest first.
query ObjectHistory {
  events(
    filter: { objectTree: "Group", objectId: "payments" }
    orderBy: DATE_ASC
  ) {
    nodes {
      date author action object outcome metadata
      changes { path before after }
    }
  }
}`,
  `# For the next page, copy endCursor into the
# Variables pane, as {"after": "…"}.
query Paging($after: String) {
  events(first: 10, after: $after) {
    pageInfo { hasNextPage endCursor }
    nodes { position date author action object objectId }
  }
}`,
  `# Events and distinct authors, by month and action.
query Statistics {
  eventStats(groupBy: [ACTION], interval: MONTH) {
    bucket keys count authors
  }
}`,
  `# The same by a path in the metadata.
query ByMetadata {
  eventStats(groupByMetadata: ["after.tier"], interval: MONTH) {
    bucket keys count
  }
}`,
  `# Of those who changed a group, how many went on to
# create something within a week, and how soon?
query Funnel {
  funnel(
    steps: [
      { search: "object:Group action:update" }
      { action: [CREATE] }
    ]
    windowSeconds: 604800
  ) {
    authors medianSeconds
  }
}`,
  `# Who comes back. Each list starts with those who were new
# that month, then counts them in each later month.
query Cohorts {
  cohorts(interval: MONTH, periods: 6, timeZone: "UTC") {
    start authors
  }
}`,
];
