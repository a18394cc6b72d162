/** Every REST route and server action, called in this process with no server in between. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { vi } from "vitest";
import { z } from "zod";
import { openApiDocument } from "@/lib/control/http/openapi/document";
import { findRoutes, importFromApp } from "../support/routes";
import { sampleOf } from "./sample-input";

const current = vi.hoisted(() => ({ headers: new Headers(), schemas: [] }));

vi.mock("next/headers", () => ({
  headers: async () => current.headers,
  cookies: async () => ({ get() {}, set() {} }),
}));
vi.mock("@/lib/control/base/parse-input", async (original) => {
  const real = await original();
  return {
    ...real,
    parseInput(schema, ...rest) {
      current.schemas.push(schema);
      return real.parseInput(schema, ...rest);
    },
  };
});

function objectOf(parameters, place) {
  const own = parameters.filter((parameter) => parameter.in === place);
  return {
    type: "object",
    properties: Object.fromEntries(own.map(({ name, schema }) => [name, schema])),
  };
}

const CODES = {
  401: "unauthorized",
  403: "forbidden",
  404: "not_found",
  500: "internal_server_error",
  503: "unavailable",
};

/** Fastly's and Cloudflare's errors have no code of Selvedge's, so the status gives it. */
function errorOf(status, { error, detail, errors }) {
  return error ?? { code: CODES[status] ?? "bad_request", message: detail ?? errors[0].message };
}

/** The request is made as the OpenAPI document says, so a document that misleads fails the walk too. */
function prepareRoute(route) {
  const { method, path, handler } = route;
  const { paths } = openApiDocument([route], { url: "", version: "" });
  const { parameters, requestBody } = paths[path][method.toLowerCase()];
  const bodySchema = requestBody && (requestBody.content["application/json"]?.schema ?? {});

  function sample(known, extra) {
    const scoped = { ...known, projectIdOrName: known.project };
    const given = { teamId: known.team, ...extra };
    const input = { path: {}, query: {} };
    for (const { name, schema, required, in: place } of parameters) {
      const value = given[name] ?? (required ? sampleOf(schema, scoped, name) : undefined);
      if (value !== undefined) input[place][name] = value;
    }
    if (!bodySchema) return input;
    if (known.body) return { ...input, body: known.body };
    const body = Object.keys(bodySchema).length > 0 ? sampleOf(bodySchema, known) : {};
    return { ...input, body: Array.isArray(body) ? body : { ...body, ...extra } };
  }

  async function send(headers, input, toText = JSON.stringify) {
    const filled = path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(input.path[name]));
    current.headers = new Headers({ "content-type": "application/json", ...headers });
    const request = new Request(`http://127.0.0.1${filled}?${new URLSearchParams(input.query)}`, {
      method,
      headers: current.headers,
      body: input.body instanceof Blob ? input.body : toText(input.body),
    });
    const response = await handler(request, { params: Promise.resolve(input.path) });
    if (response.status >= 400) return errorOf(response.status, await response.json());
    await response.arrayBuffer();
  }

  const places = { path: objectOf(parameters, "path"), query: objectOf(parameters, "query") };
  return {
    members: parameters.filter(({ required }) => required).map(({ name }) => name),
    schema: { type: "object", properties: { ...places, ...(bodySchema && { body: bodySchema }) } },
    sample,
    send,
  };
}

async function prepareAction(action, world) {
  const send = async (headers, input) => {
    Object.assign(current, { headers: new Headers(headers), schemas: [] });
    return (await action(input)).error;
  };
  // An action does not show its schema, but gives it away by parsing what cannot be valid.
  await send(await world.sessionHeaders("outsider"), null);
  const [parsed = z.object({})] = current.schemas;
  const schema = z.toJSONSchema(parsed, { io: "input", unrepresentable: "any" });
  return {
    members: Object.keys(sampleOf(schema, world.known)),
    schema,
    sample: (known, extra) => ({ team: known.team, ...sampleOf(schema, known), ...extra }),
    send,
  };
}

/**
 * `prepare` gives an input's JSON `schema` and required `members`, `sample(known, extra)`, which makes one,
 * and `send(headers, input)`, which resolves to the error if there is one. A route's input is `{path, query, body}`.
 */
export async function findEntrances() {
  const routes = (await findRoutes()).map((route) => ({
    key: `${route.method} ${route.path.replace("/api/selvedge", "~")}`,
    credential: "token",
    caller: route.handler.description?.caller,
    prepare: () => prepareRoute(route),
  }));
  const files = await importFromApp((file) =>
    /^["']use server["']/m.test(readFileSync(join("app", file), "utf8")),
  );
  const actions = Object.values(files)
    .flatMap(Object.entries)
    .map(([key, action]) => ({
      key,
      credential: "session",
      prepare: (world) => prepareAction(action, world),
    }));
  return [...routes, ...actions];
}
