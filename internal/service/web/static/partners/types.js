// The shapes of the partners' routes; /openapi.json describes them in full.
/** @import { Span } from "../types.js" */

/**
 * The sites that a user sees, and whether it may speak for them.
 * @typedef {{sites: () => string[], mayChange: () => boolean}} Scope
 *
 * @typedef {{id: string, windows?: Span[], closed?: Span[]}} Offer
 * @typedef {{order: string, operation?: string, reason?: string, unscheduled: boolean}} DeclinedJob
 * @typedef {{lat: number, lon: number}} Point
 * @typedef {{id: string, from: string, to: string, depart: number, arrive: number, under_way: boolean, seen?: Point}} Trip
 * @typedef {{site: string, machines: Offer[], workers: Offer[], jobs: Job[], declined: DeclinedJob[], trips: Trip[]}} SiteBook
 *
 * @typedef {object} Job
 * @property {string} order
 * @property {string} operation
 * @property {string} [product]
 * @property {number} quantity
 * @property {string} machine
 * @property {string} [worker]
 * @property {string} [mold]
 * @property {number} start
 * @property {number} end
 * @property {"planned" | "running"} state
 * @property {number} worth
 * @property {number} [rent]
 *
 * @typedef {{id: string, position?: Point, machines: number, running: number, down: number, molds: string[]}} MapSite
 * @typedef {{sites: MapSite[], roads: [string, string][], molds: Trip[], goods: Trip[]}} NetworkMap
 *
 * @typedef {object} Account
 * @property {string} [site]
 * @property {string} from
 * @property {string} to
 * @property {number} hours_offered
 * @property {number} hours_sold
 * @property {number} worth
 * @property {number} rent_paid
 * @property {number} rent_earned
 * @property {number} trips_in
 * @property {number} trips_out
 * @property {number} trip_cost
 * @property {number} transport
 * @property {number} cost
 * @property {number | null} utilisation_without
 * @property {number | null} utilisation_with
 *
 * @typedef {{lines: Account[], total: Account}} Statement
 *
 * @typedef {{quote: string, product: string, quantity: number, price?: number, date: string}} Quote
 * @typedef {{customer: string, products: {id: string, price?: number}[], orders: CustomerOrder[]}} CustomerBook
 *
 * @typedef {object} CustomerOrder
 * @property {string} id
 * @property {string} [reference]
 * @property {string} [product]
 * @property {number} quantity
 * @property {number} [short]
 * @property {number} [price]
 * @property {"received" | "planned" | "in-production" | "on-its-way" | "done"} stage
 * @property {string} [due]
 * @property {string} [promised]
 * @property {string} [expected]
 * @property {boolean} [late]
 */

export {};
