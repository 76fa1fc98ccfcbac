// Reads a customer with DBGET, then joins TurboIMAGE to MultiValue in SQL.
//
// Needs `npm install @grpc/grpc-js @grpc/proto-loader`, and the variables of
// the dsline command.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

const { DSLINE_ADDRESS, DSLINE_CA, DSLINE_USER, DSLINE_PASSWORD } = process.env;
const JOIN = "SELECT COMPANY, FAULT FROM ORDERS.CUSTOMER JOIN WORKSHOP.JOBS USING (ACCOUNT)";

const protos = loadSync(
  ["session", "image", "query"].map((name) => `dsline/v1/${name}_service.proto`),
  { includeDirs: [fileURLToPath(new URL("../../protos", import.meta.url))], defaults: true },
);
const credentials = DSLINE_CA
  ? grpc.credentials.createSsl(readFileSync(DSLINE_CA))
  : grpc.credentials.createInsecure();
const metadata = new grpc.Metadata();

/** @param {string} name */
function dial(name) {
  const service = /** @type {grpc.ServiceDefinition} */ (protos[`dsline.v1.${name}`]);
  const Client = grpc.makeGenericClientConstructor(service, name);
  return new Client(DSLINE_ADDRESS ?? "127.0.0.1:50051", credentials);
}

/**
 * A unary call. A condition of TurboIMAGE is part of the reply, so it is made
 * an error here.
 * @param {ReturnType<typeof dial>} client
 * @param {string} method
 * @param {object} request
 * @returns {Promise<any>}
 */
function call(client, method, request) {
  return new Promise((resolve, reject) => {
    /** @type {grpc.requestCallback<any>} */
    const answer = (error, reply) => {
      if (error || reply.status?.condition) reject(error ?? new Error(reply.status.message));
      else resolve(reply);
    };
    client[method](request, metadata, answer);
  });
}

const sessions = dial("SessionService");
const who = { user: DSLINE_USER ?? "admin", password: DSLINE_PASSWORD };
metadata.set("authorization", `Bearer ${(await call(sessions, "SignIn", who)).token}`);
try {
  const image = dial("ImageService");
  const { baseId } = await call(image, "DbOpen", { base: "ORDERS", mode: 5 });
  const get = { baseId, set: "CUSTOMER", mode: 7, list: "COMPANY", argument: { integer: 1002 } };
  console.log(`Customer 1002 is ${(await call(image, "DbGet", get)).values[0].value.text}`);

  for await (const piece of dial("QueryService").ExecuteSql({ sql: JOIN }, metadata)) {
    for (const { values } of piece.rows) console.log(`${values[0].text}: ${values[1].text}`);
  }
} finally {
  await call(sessions, "SignOut", {});
}
