// Signing in, the frame of the page, and the view that the address names.

import { administrationView } from "./administration.js";
import { call, isSignedIn, signIn, signOut } from "./api.js";
import { databaseView, databasesView } from "./databases.js";
import { button, element, later, link, problem } from "./dom.js";
import { recordView } from "./record.js";
import { rowsView } from "./rows.js";
import { sqlView } from "./sql.js";

/** @type {Map<string, (place: Record<string, string>) => Promise<import("./dom.js").Child[]>>} */
const VIEWS = new Map(
  Object.entries({
    database: databaseView,
    rows: rowsView,
    record: recordView,
    sql: sqlView,
    administration: administrationView,
  }),
);

const brand = () => element("span", { class: "brand" }, element("img", { src: "logo.svg", alt: "" }), "dsline");

function showSignIn() {
  const user = element("input", { name: "user", autocomplete: "username", required: true });
  const password = element("input", { name: "password", type: "password", autocomplete: "current-password" });
  const outcome = element("div");
  const form = element(
    "form",
    { class: "card sign-in" },
    brand(),
    element("label", {}, "User", user),
    element("label", {}, "Password", password),
    element("button", { class: "main" }, "Sign in"),
    outcome,
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    signIn(user.value, password.value).then(show, (error) => outcome.replaceChildren(problem(error)));
  });
  document.body.replaceChildren(element("main", {}, form));
  user.focus();
}

/** @param {{name: string, administrator?: boolean}} user @param {string} view */
function header(user, view) {
  const tabs = { databases: "Databases", sql: "SQL", ...(user.administrator && { administration: "Administration" }) };
  const links = Object.entries(tabs).map(([name, label]) => {
    const tab = link(label, { view: name });
    if (name === (Object.hasOwn(tabs, view) ? view : "databases")) tab.setAttribute("aria-current", "page");
    return tab;
  });
  const leave = button("Sign out", () => signOut().then(show, show));
  const who = element("span", { class: "quiet" }, user.name);
  return element("header", {}, brand(), element("nav", {}, ...links), who, leave);
}

let latestVisit = 0;

async function show() {
  const visit = ++latestVisit;
  if (!isSignedIn()) return showSignIn();
  const place = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const main = element("main", { tabindex: -1 });
  let frame = [main];
  try {
    frame = [header((await call("SessionService/WhoAmI")).user, place.view), main];
    main.append(later(() => (VIEWS.get(place.view) ?? databasesView)(place)));
  } catch (error) {
    main.append(problem(error));
  }
  if (visit !== latestVisit) return;
  document.body.replaceChildren(...frame);
  main.focus({ preventScroll: true });
}

addEventListener("hashchange", show);
show();
