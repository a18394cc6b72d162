/** Every REST route and server action, called in this process with no server in between. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { vi } from "vitest";
import { z } from "zod";
import { openApiDocument } from "@/lib/http/openapi/document";
import { findRoutes, importFromApp } from "../support/routes";
import { sampleOf } from "./sample-input";

const current = vi.hoisted(() => ({ headers: new Headers(), schemas: [] }));

vi.mock("next/headers", () => ({ headers: async () => current.headers }));
vi.mock("@/lib/core/parse-input", async (original) => {
  const real = await original();
  return {
    ...real,
    parseInput(schema, ...rest) {
      current.schemas.push(schema);
      return real.parseInput(schema, ...rest);
    },
  };
});

function sampleBody(requestBody, known, extra) {
  if (!requestBody) return undefined;
  const schema = requestBody.content["application/json"]?.schema;
  const sample = schema ? sampleOf(schema, known) : {};
  return JSON.stringify(Array.isArray(sample) ? sample : { ...sample, ...extra });
}

/** The request is made as the OpenAPI document says, so a document that misleads fails the walk too. */
function prepareRoute(route) {
  const { method, path, handler } = route;
  const { paths } = openApiDocument([route], { url: "", version: "" });
  const { parameters, requestBody } = paths[path][method.toLowerCase()];
  return {
    members: parameters.filter(({ required }) => required).map(({ name }) => name),
    async call(headers, known, extra) {
      const scoped = { ...known, projectIdOrName: known.project };
      const given = { teamId: known.team, ...extra };
      const [params, query] = [{}, new URLSearchParams()];
      for (const { name, schema, required, in: place } of parameters) {
        const value = given[name] ?? (required ? sampleOf(schema, scoped, name) : undefined);
        if (place === "path") params[name] = value;
        else if (value !== undefined) query.set(name, value);
      }
      const filled = path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(params[name]));
      current.headers = new Headers({ "content-type": "application/json", ...headers });
      const request = new Request(`http://127.0.0.1${filled}?${query}`, {
        method,
        headers: current.headers,
        body: sampleBody(requestBody, known, extra),
      });
      const response = await handler(request, { params: Promise.resolve(params) });
      if (response.status >= 400) return (await response.json()).error;
      await response.arrayBuffer();
    },
  };
}

async function prepareAction(action, world) {
  const run = async (headers, input) => {
    Object.assign(current, { headers: new Headers(headers), schemas: [] });
    return (await action(input)).error;
  };
  // An action does not show its schema, but gives it away by parsing what cannot be valid.
  await run(await world.sessionHeaders("outsider"), null);
  const [parsed = z.object({})] = current.schemas;
  const schema = z.toJSONSchema(parsed, { io: "input", unrepresentable: "any" });
  return {
    members: Object.keys(sampleOf(schema, world.known)),
    call: (headers, known, extra) =>
      run(headers, { team: known.team, ...sampleOf(schema, known), ...extra }),
  };
}

/** `prepare` gives the required `members` of its input, and a `call(headers, known, extra)`, which resolves to the error if there is one. */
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
