// Calls to the gateway. The token is sent in a header and never as a cookie, so
// no other site can make a browser send it.

/**
 * @typedef {{text?: string, integer?: string, decimal?: string, real?: number | string,
 *   boolean?: boolean, date?: string, time?: string, raw?: string,
 *   list?: {values?: Value[]}, invalid?: {reason?: string}}} Value
 * @typedef {{name: string, type?: string, nativeType?: string, key?: boolean, list?: boolean,
 *   index?: string, references?: string}} Column
 * @typedef {{name: string, kind: string, columns: Column[], estimatedRows?: string}} Table
 * @typedef {{database: {name: string, family: string}, tables: Table[]}} Description
 * @typedef {{columns: Column[], rows: Value[][], whole: boolean,
 *   summary: {rowsChanged?: string, warnings?: string[]}}} Result
 */

const TOKEN = "dsline-token";

export const isSignedIn = () => sessionStorage.getItem(TOKEN) !== null;

/** @param {{code: string, message: string}} error */
function failure(error) {
  if (error.code === "unauthenticated" && isSignedIn()) {
    sessionStorage.removeItem(TOKEN);
    dispatchEvent(new Event("hashchange"));
  }
  return new Error(error.message);
}

/** @param {string} method @param {object} request @param {AbortSignal} [signal] */
async function post(method, request, signal) {
  const headers = new Headers({ "Content-Type": "application/json" });
  if (isSignedIn()) headers.set("Authorization", `Bearer ${sessionStorage.getItem(TOKEN)}`);
  const body = JSON.stringify(request);
  const response = await fetch(`dsline.v1.${method}`, { method: "POST", headers, body, signal });
  if (!response.ok) throw failure(await response.json());
  return response;
}

/** @param {string} method Such as "QueryService/ListDatabases". @returns {Promise<any>} */
export async function call(method, request = {}) {
  return (await post(method, request)).json();
}

/**
 * The messages of a streaming method. Leaving the loop cancels the call.
 * @param {string} method @param {object} request @param {AbortSignal} [signal]
 * @returns {AsyncGenerator<any>}
 */
export async function* stream(method, request, signal) {
  const { body } = await post(method, request, signal);
  if (!body) return;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  try {
    let rest = "";
    for (let piece; !(piece = await reader.read()).done; ) {
      const lines = (rest + piece.value).split("\n");
      rest = lines.pop() ?? "";
      for (const line of lines) {
        const message = JSON.parse(line);
        if (message.error) throw failure(message.error);
        yield message;
      }
    }
  } finally {
    reader.cancel().catch(() => {});
  }
}

/** @param {string} user @param {string} password */
export async function signIn(user, password) {
  sessionStorage.setItem(TOKEN, (await call("SessionService/SignIn", { user, password })).token);
}

export async function signOut() {
  await call("SessionService/SignOut").finally(() => sessionStorage.removeItem(TOKEN));
}

/** @returns {Promise<{name: string, family: string}[]>} */
export async function listDatabases(asUser = "") {
  return (await call("QueryService/ListDatabases", { asUser })).databases ?? [];
}

/** @param {string} database @returns {Promise<Description>} */
export async function describe(database, options = {}) {
  return { tables: [], ...(await call("QueryService/DescribeDatabase", { database, ...options })) };
}

/** @param {string} name */
export const quoted = (name) => `"${name.replaceAll('"', '""')}"`;

export const MAX_ROWS = 100_000;

/**
 * Runs a statement. The result is not `whole` if it has more than MAX_ROWS rows.
 * @param {string} sql @param {Value[]} parameters @param {AbortSignal} [signal]
 */
export async function runSql(sql, parameters = [], signal) {
  /** @type {Result} */
  const result = { columns: [], rows: [], whole: true, summary: {} };
  for await (const piece of stream("QueryService/ExecuteSql", { sql, parameters }, signal)) {
    result.columns = piece.columns ?? result.columns;
    result.summary = piece.summary ?? result.summary;
    for (const row of piece.rows ?? []) result.rows.push(row.values);
    if (result.rows.length > MAX_ROWS) return { ...result, whole: false };
  }
  return result;
}
