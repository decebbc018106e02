// The shapes that the server sends; /openapi.json describes them in full.
// A number that is a time counts the plant's units from its start.

/**
 * @typedef {"makespan" | "cost" | "quality" | "tardiness" | "profit"} Objective
 * @typedef {Record<Objective, number>} Figures
 * @typedef {"machine" | "worker" | "mold"} Kind
 * @typedef {[from: number, to: number]} Span
 *
 * @typedef {object} Status
 * @property {boolean} loaded
 * @property {string} name
 * @property {string} [start]
 * @property {string} timezone
 * @property {number} unit milliseconds
 * @property {number} now
 * @property {number} rate
 * @property {Objective[]} objectives
 * @property {number} revision
 * @property {number} position
 * @property {string} [problem]
 * @property {string} [user]
 * @property {boolean} may_write
 * @property {string} order_source
 *
 * @typedef {object} Row
 * @property {string} order
 * @property {string} operation
 * @property {number} [part]
 * @property {boolean} [stopped]
 * @property {string} machine
 * @property {string} [worker]
 * @property {string} [mold]
 * @property {number} start
 * @property {number} setup_end
 * @property {number} end
 * @property {"planned" | "running" | "done"} state
 *
 * @typedef {{mold: string, from: string, to: string, depart: number, arrive: number}} Move
 * @typedef {Partial<Record<Kind, string>> & {from: number, to: number}} Downtime
 *
 * @typedef {{order: string, operation: string, from: string, to: string}} Transfer
 * @typedef {{shifted: number, moved?: Transfer[], late?: string[], saved?: string[], rerouted?: string[]}} Changes
 *
 * @typedef {object} Schedule
 * @property {number} revision
 * @property {"second" | "minute" | "hour"} [time_unit]
 * @property {Figures} kpis
 * @property {Changes} [changes]
 * @property {{order: string, done: number, late: number}[]} orders
 * @property {Row[]} operations
 * @property {Move[]} moves
 * @property {Downtime[]} downtimes
 * @property {{order: string, reason: string, started?: Row[]}[]} unscheduled
 *
 * @typedef {object} Head
 * @property {number} revision
 * @property {string} solver
 * @property {string} at
 * @property {number} based_on
 * @property {number} moved
 * @property {Figures} kpis
 * @property {Figures} [before]
 * @property {Figures} [right_shift]
 * @property {{kind: string, cause: string, details: string[]}} story
 *
 * @typedef {object} PoolResource
 * @property {string} id
 * @property {string} [group]
 * @property {boolean} [setup_only]
 * @property {boolean} [unlimited]
 * @property {string} [calendar]
 * @property {Span[]} [windows]
 * @property {Span[]} [downtimes]
 * @property {number} utilisation
 * @property {number} load
 *
 * @typedef {{id: string, blocking: boolean, reports_progress: boolean, machines: PoolResource[], workers: PoolResource[]}} Site
 * @typedef {{sites: Site[], molds: PoolResource[], calendars: Record<string, Span[]>, products: string[], customers: string[]}} Pool
 *
 * @typedef {object} ResourceView
 * @property {string} id
 * @property {string} [site]
 * @property {"up" | "down" | "offline"} state
 * @property {Record<string, unknown>} values
 * @property {string} [since]
 * @property {string} [until]
 * @property {string} [last_heard]
 * @property {string[]} [flags]
 * @property {string} [order]
 * @property {string} [operation]
 * @property {string} [machine]
 * @property {string} [from]
 * @property {string} [to]
 * @property {string} [eta]
 *
 * @typedef {{seq: number, at: string, kind: string, id: string, text: string}} TwinEvent
 * @typedef {{seq: number, at: string, topic: string, reason: string, payload?: string}} Refusal
 *
 * @typedef {object} Twin
 * @property {{applied: number, ignored: number, rejected: number}} readings
 * @property {ResourceView[]} machines
 * @property {ResourceView[]} workers
 * @property {ResourceView[]} molds
 * @property {Refusal[]} refusals
 * @property {TwinEvent[]} events
 *
 * @typedef {{order: string, operation: string, machine?: string, start?: number}} Pin
 *
 * @typedef {object} Order
 * @property {string} id
 * @property {"unscheduled" | "late" | "at-risk" | "new" | "on-time" | "done"} state
 * @property {string} [product]
 * @property {string} [customer]
 * @property {number} quantity
 * @property {number} [due]
 * @property {number} [done]
 * @property {number} [slack]
 * @property {Pin[]} [pins]
 *
 * @typedef {object} Step
 * @property {string} cause
 * @property {string} text
 * @property {string} order
 * @property {string} [operation]
 * @property {number} from
 * @property {number} to
 * @property {number} length
 * @property {string[]} [others]
 *
 * @typedef {Order & {why: {summary: string, steps: Step[], upstream: Step[]}, machines: Record<string, string[]>}} OrderDetail
 *
 * @typedef {Omit<Row, "machine"> & {product?: string, quantity: number, next?: string}} DispatchRow
 * @typedef {{machine: string, site: string, revision: number, work: DispatchRow[]}} Dispatch
 * @typedef {{kpis: Figures, moved: number, unscheduled: number}} Member
 * @typedef {{id: string, objectives: Objective[], revision: number, members: Member[]}} Front
 * @typedef {{head: Head, schedule: Schedule, warnings?: string[]}} Trial
 */

// The page's own shapes.

/**
 * A request that changes the twin. Under whatif/, the same path only tries it.
 * @typedef {object} Change
 * @property {string} title such as "press-1 down for 45m"
 * @property {string} verb the label of the button that makes it
 * @property {"POST" | "PUT"} method
 * @property {string} path
 * @property {object} [body] a file, or else JSON
 *
 * A schedule on show beside the one that it follows: a past revision, or a what-if of `change`.
 * @typedef {{head: Head, schedule: Schedule, before?: Schedule, change?: Change, warnings?: string[]}} Comparison
 *
 * @typedef {{kind: "order", id: string, operation?: string} | {kind: Kind, id: string}} Selection
 *
 * A tab of the page. It is built once, and `refresh` brings it up to date while it is on show.
 * @typedef {{element: HTMLElement, refresh: () => void, wide?: boolean}} View
 */

export {};
