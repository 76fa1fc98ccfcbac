// Sessions, locks, capacities, and what a given user can see.

import { call, describe, listDatabases, stream } from "./api.js";
import { button, element, grid, later, menu, note } from "./dom.js";
import { momentOf } from "./values.js";

/**
 * @typedef {{name: string, entries?: number, capacity: {maximum: number}}} SetInfo
 * @typedef {{base: string, sets?: SetInfo[], locks?: {user: string, object: string, waiting?: boolean}[]}} Base
 */

/** @param {(id: string) => void} end */
async function sessions(end) {
  const rows = [];
  for await (const piece of stream("AdminService/ListSessions", {})) {
    for (const { id, user, origin, started, lastCall, calls = [] } of piece.sessions ?? []) {
      const question = `End this session of ${user}? Its open transaction is undone.`;
      rows.push([user, id, origin ?? "", ...[started, lastCall].map(momentOf), calls.join(", "), button("End", () => confirm(question) && end(id))]);
    }
  }
  return [grid(["User", "Session", "From", "Started", "Last call", "Running", ""], rows)];
}

async function locksAndCapacities() {
  const names = (await listDatabases()).filter(({ family }) => family === "FAMILY_IMAGE");
  /** @type {Base[]} */
  const bases = await Promise.all(names.map(({ name }) => call("AdminService/DescribeImage", { base: name })));
  const locks = bases.flatMap(({ base, locks = [] }) =>
    locks.map(({ user, object, waiting }) => [base, object, user, waiting ? "waiting" : "held"]),
  );
  const capacities = bases.flatMap(({ base, sets = [] }) =>
    sets.map(({ name, entries = 0, capacity: { maximum } }) => [
      base,
      name,
      entries.toLocaleString("en"),
      maximum.toLocaleString("en"),
      element("meter", { value: entries / maximum, high: 0.85, optimum: 0, "aria-label": `How full ${name} is` }),
    ]),
  );
  return [
    element("h2", {}, "TurboIMAGE locks"),
    locks.length ? grid(["Database", "On", "User", "State"], locks) : note("None."),
    element("h2", {}, "Capacities"),
    grid(["Database", "Set", "Entries", "Capacity", "Use"], capacities, [false, false, true, true]),
  ];
}

/** @param {string} asUser */
async function visibleTo(asUser) {
  const rows = [];
  for (const { name } of await listDatabases(asUser)) {
    try {
      const { tables } = await describe(name, { asUser });
      rows.push(...tables.map((table) => [name, table.name, table.columns.map((column) => column.name).join(", ")]));
    } catch (error) {
      rows.push([name, "", String(error)]);
    }
  }
  return [rows.length ? grid(["Database", "Table", "Columns"], rows) : note("Nothing.")];
}

export async function administrationView() {
  /** @type {{users: {name: string}[]}} */
  const { users } = await call("AdminService/ListUsers");
  const state = element("div");
  /** Ends the session `id` first, if there is one. */
  const refresh = (id = "") =>
    state.replaceChildren(
      later(async () => {
        if (id) await call("AdminService/EndSession", { id });
        return [element("h2", {}, "Sessions"), ...(await sessions(refresh)), later(locksAndCapacities)];
      }),
    );
  refresh();
  const user = menu("User", users.map(({ name }) => name));
  const visible = element("div");
  const showVisible = () => visible.replaceChildren(later(() => visibleTo(user.value)));
  return [
    element("div", { class: "bar" }, element("h1", {}, "Administration"), button("Refresh", () => refresh())),
    state,
    element("h2", {}, "What a user can see"),
    element("div", { class: "bar" }, user, button("Show", showVisible)),
    visible,
  ];
}
