/** What the routes really answer fits the schemas that the build reads from their types. */
import { Validator } from "@seriousme/openapi-schema-validator";
import { expect, test } from "vitest";
import { z } from "zod";
import { openApiDocument } from "@/lib/control/http/openapi/document";
import { answerSchemas } from "@/scripts/support/answer-schemas.mjs";
import { findRoutes } from "../support/routes";
import { startWorld } from "./world";

const routes = await findRoutes(JSON.parse(JSON.stringify(answerSchemas())));

test("the document is still valid with them", async () => {
  const document = openApiDocument(routes, { url: "http://127.0.0.1:4400", version: "1" });
  expect(await new Validator().validate(JSON.parse(JSON.stringify(document)))).toEqual({
    valid: true,
  });
  const { content } =
    document.paths["/api/selvedge/projects/{project}/purges"].post.responses["2XX"];
  expect(content["application/json"].schema.properties.purge).toMatchObject({
    required: expect.arrayContaining(["id", "regions"]),
    properties: { mode: { enum: expect.arrayContaining(["invalidate", "delete"]) } },
  });
});

test("each read that an owner can make fits its schema", async () => {
  const world = await startWorld();
  const headers = await world.tokenHeaders("OWNER");
  const known = { ...world.known, ...world.guarded };
  const results = [];
  for (const { method, path, handler, answer } of routes) {
    if (method !== "GET" || !answer) continue;
    const names = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => name);
    const params = Object.fromEntries(names.map((name) => [name, known[name] ?? "unknown"]));
    const request = new Request(`http://127.0.0.1/?projectId=${known.project}`, { headers });
    const response = await handler(request, { params: Promise.resolve(params) });
    if (response.ok) {
      const { error } = z.fromJSONSchema(answer).safeParse(await response.json());
      results.push({ path, issues: error?.issues });
    }
  }
  expect(results.filter(({ issues }) => issues)).toEqual([]);
  expect(results.length).toBeGreaterThan(50);
});
