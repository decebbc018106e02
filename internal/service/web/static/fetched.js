import { request } from "./server.js";
import { state, update } from "./state.js";

/**
 * Returns a function that gives a view a document of its own. Call it in `refresh`: it answers at once with what it has of that path,
 * and fetches it if the path is new, a revision has come, or the last answer is old. So nothing is fetched for a view that is not on show.
 * @template T
 * @param {number} [lifetime] milliseconds for which an answer is good
 * @returns {((path: string) => {value?: T, problem?: string}) & {expire: () => void}} both are absent until the first answer
 */
export function fetched(lifetime = 15_000) {
  /** @type {{path: string, value?: T, problem?: string}} */
  let known = { path: "" };
  let [edition, until, busy] = ["", 0, false];

  /** @param {string} path */
  function read(path) {
    const wanted = `${state.status?.start} ${state.status?.revision} ${path}`;
    if (!busy && !state.lostAt && (wanted !== edition || performance.now() > until)) {
      [edition, busy] = [wanted, true];
      request("GET", path)
        .then(
          (value) => (known = { path, value }),
          (error) => (known = { path, value: known.path === path ? known.value : undefined, problem: error.message }),
        )
        .finally(() => {
          [until, busy] = [performance.now() + lifetime, false];
          update();
        });
    }
    return known.path === path ? known : {};
  }

  /** Has the document fetched again, as after a change that may have made no revision. */
  function expire() {
    edition = "";
    update();
  }
  return Object.assign(read, { expire });
}
