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
 * @property {string[]} [warnings]
 * @property {string} [proposal] its id
 * @property {string} [user]
 * @property {boolean} may_write
 * @property {string} order_source
 *
 * @typedef {object} Row
 * @property {string} order
 * @property {string} operation
 * @property {number} [part]
 * @property {number} [quantity]
 * @property {boolean} [stopped]
 * @property {boolean} [pinned]
 * @property {number} [cavities]
 * @property {number} [pace]
 * @property {Span[]} [pauses]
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
 * @typedef {{order: string, operation?: string, item: string, quantity: number, from: string, site?: string}} Peg
 *
 * @typedef {object} Schedule
 * @property {number} revision
 * @property {string} [start]
 * @property {"second" | "minute" | "hour"} [time_unit]
 * @property {Figures} kpis
 * @property {Changes} [changes]
 * @property {{order: string, done: number, late: number}[]} orders
 * @property {Row[]} operations
 * @property {Move[]} moves
 * @property {Downtime[]} downtimes
 * @property {{mold: string, from: number, to: number}[]} services
 * @property {Peg[]} pegs
 * @property {{item: string, quantity: number, needed: number, orders: string[]}[]} shortages
 * @property {{order: string, operation: string, over: number}[]} breaches
 * @property {{order: string, reason: string, started?: Row[]}[]} unscheduled
 *
 * @typedef {object} Head
 * @property {number} revision
 * @property {string} solver
 * @property {string} at
 * @property {string} [by]
 * @property {number} based_on
 * @property {number} moved
 * @property {Figures} kpis
 * @property {Figures} [before]
 * @property {Figures} [right_shift]
 * @property {{kind: string, cause: string, details: string[], steps?: string[]}} story
 *
 * @typedef {object} PoolResource
 * @property {string} id
 * @property {string} [group]
 * @property {boolean} [setup_only]
 * @property {boolean} [unlimited]
 * @property {number} [capacity]
 * @property {number} [service_every]
 * @property {string} [calendar]
 * @property {Span[]} [windows]
 * @property {Span[]} [downtimes]
 * @property {number} utilisation
 * @property {number} load
 *
 * @typedef {{id: string, blocking: boolean, reports_progress: boolean, machines: PoolResource[], workers: PoolResource[]}} Site
 * @typedef {{id: string, members?: string[], use: [from: number, used: number, size: number][], load: number}} SharedPool
 *
 * @typedef {object} Pool
 * @property {Site[]} sites
 * @property {PoolResource[]} molds
 * @property {SharedPool[]} pools
 * @property {Record<string, Span[]>} calendars
 * @property {Record<string, Span[]>} overtime
 * @property {string[]} products
 * @property {string[]} customers
 * @property {Record<string, number>} [priorities]
 * @property {{id: string, stock: number, site?: string, lead_time?: number}[]} items
 * @property {{id: string, item: string, quantity: number, arrives: number, site?: string}[]} receipts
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
 * @property {string} [reason]
 * @property {boolean} [stopped]
 * @property {number} [lat]
 * @property {number} [lon]
 * @property {number} [cavities]
 * @property {number} [shots]
 *
 * @typedef {{seq: number, at: string, kind: string, id: string, text: string, by?: string}} TwinEvent
 * @typedef {{seq: number, at: string, topic: string, reason: string, payload?: string, count?: number}} Refusal
 * @typedef {{at: string, topic: string, text: string, count?: number}} Note
 * @typedef {{order: string, operation: string, cause: string, text: string, until: number}} Pause
 *
 * @typedef {object} Twin
 * @property {{applied: number, ignored: number, rejected: number}} readings
 * @property {ResourceView[]} machines
 * @property {ResourceView[]} workers
 * @property {ResourceView[]} molds
 * @property {Refusal[]} refusals
 * @property {Note[]} notes
 * @property {{id: string, made: number}[]} orders those of which units were reported
 * @property {TwinEvent[]} events
 * @property {Pause[]} pauses
 *
 * @typedef {{order: string, operation: string, machine?: string, start?: number}} Pin
 *
 * @typedef {object} Order
 * @property {string} id
 * @property {"unscheduled" | "short" | "late" | "at-risk" | "new" | "on-time" | "done"} state
 * @property {string} [product]
 * @property {string} [customer]
 * @property {number} quantity
 * @property {number} [short]
 * @property {boolean} [added]
 * @property {string} [priority]
 * @property {number} [late_cost]
 * @property {number} [price]
 * @property {number} [release]
 * @property {number} [promised]
 * @property {number} [due]
 * @property {number} [done]
 * @property {number} [slack]
 * @property {import("./chances.js").OrderRisk} [risk]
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
 * @typedef {Omit<Row, "machine"> & {product?: string, quantity: number, next?: string, pause?: Pause}} DispatchRow
 * @typedef {{machine: string, site: string, revision: number, work: DispatchRow[]}} Dispatch
 * @typedef {{trial: string, kpis: Figures, moved: number, unscheduled: number}} Member
 * @typedef {{id: string, objectives: Objective[], revision: number, kpis: Figures, members: Member[]}} Front
 * @typedef {{trial: string, head: Head, schedule: Schedule} & Partial<UploadReport>} Trial
 * @typedef {{id: string, head: Head, schedule: Schedule}} Proposal
 *
 * @typedef {object} UploadReport
 * @property {string[]} added
 * @property {string[]} changed
 * @property {string[]} removed
 * @property {string[]} [finished]
 * @property {string[]} [counted]
 * @property {string[]} [receipts]
 * @property {string[]} skipped
 * @property {string[]} warnings
 * @property {Record<string, string>} [details] by order
 * @property {Table[]} [tables]
 * @property {Profile} [profile] that they were read by
 * @property {Objective[]} [objectives] those that a plant file gives
 * @property {boolean} [due_dates]
 *
 * @typedef {object} Table
 * @property {string} file
 * @property {string} [sheet]
 * @property {string} as
 * @property {{title: string, column?: string, sample?: string}[]} headers
 * @property {{name: string, doc: string, kind: string}[] | null} columns
 * @property {string[]} kinds
 * @property {number} [entry] the index of the profile's table that it was read by
 *
 * @typedef {object} Profile it may have further keys, which the page passes on
 * @property {TableProfile | TableProfile[]} [tables]
 * @property {unknown} [ignore]
 * @property {string} [date_order]
 *
 * @typedef {object} TableProfile
 * @property {string} as
 * @property {string} [file]
 * @property {string} [sheet]
 * @property {string} [date_order]
 * @property {Record<string, string | {from?: string, unit?: string, value?: string}>} [columns] absent: takt matches the headers
 */

// The page's own shapes.

/**
 * A request that changes the twin. Under whatif/, the same path only tries it.
 * @typedef {object} Change
 * @property {string} title such as "press-1 down for 45m"
 * @property {string} verb the label of the button that makes it
 * @property {"POST" | "PUT" | "PATCH"} method
 * @property {string} path
 * @property {object} [body] files, or else JSON
 * @property {() => void} [edit] brings back its form, as it was filled in
 *
 * A schedule on show beside the one that it follows: a past revision, the proposal, or a what-if of `change`.
 * @typedef {ComparisonFields & Partial<UploadReport>} Comparison
 * @typedef {object} ComparisonFields
 * @property {Head} head
 * @property {Schedule} schedule
 * @property {Order[]} orders as they stand in it
 * @property {Schedule} [before]
 * @property {string} [trial] the id of a what-if or of the proposal
 * @property {boolean} [proposal]
 * @property {Change} [change]
 * @property {string} [alert] what went wrong with the planner's last choice
 * @property {boolean} [busy] a choice is on its way
 *
 * @typedef {{kind: "order", id: string, operation?: string, part?: number} | {kind: Kind, id: string} | {kind: "pool", id: string}} Selection
 *
 * A tab of the page. It is built once, and `refresh` brings it up to date while it is on show.
 * @typedef {{element: HTMLElement, refresh: () => void, wide?: boolean}} View
 */

export {};
