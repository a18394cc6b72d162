import { Validator } from "@seriousme/openapi-schema-validator";
import { expect, test } from "vitest";
import { z } from "zod";
import { describable } from "@/lib/control/http/describe-route";
import { openApiDocument } from "@/lib/control/http/openapi/document";
import { findRoutes } from "../support/routes";

const SERVER = { url: "http://127.0.0.1:4400", version: "1" };
const documentOf = (routes) => JSON.parse(JSON.stringify(openApiDocument(routes, SERVER)));
const document = documentOf(await findRoutes());
const bodyOf = ({ requestBody }) => requestBody.content["application/json"].schema;

async function expectValid(checked) {
  const validator = new Validator();
  expect(await validator.validate(checked)).toEqual({ valid: true });
  expect(() => validator.resolveRefs()).not.toThrow();
}

test("the document is valid OpenAPI, with one id for each operation", async () => {
  await expectValid(structuredClone(document));
  const operations = Object.values(document.paths).flatMap(Object.values);
  const ids = operations.map(({ operationId }) => operationId);
  expect(ids).toEqual([...new Set(ids)]);
});

test("a member is where callers send it, under their name for it, with its limits", () => {
  const purge = document.paths["/edge-cache/invalidate-by-tags"].post;
  expect(purge.parameters).toMatchObject([
    { name: "teamId", in: "query", required: false },
    { name: "projectIdOrName", in: "query", required: true },
  ]);
  expect(bodyOf(purge).required).toEqual(["tags"]);
  expect(bodyOf(document.paths["/projects/{project}/alias"].post).required).toEqual(["domain"]);
  expect(bodyOf(document.paths["/teams/{team}/members"].post)).toMatchObject({
    type: "array",
    maxItems: 50,
    items: { properties: { role: { default: "MEMBER" } } },
  });
});

test("a schema that refers to itself still resolves", async () => {
  const handler = describable(async () => new Response()).describe("", z.object({ a: z.json() }));
  await expectValid(documentOf([{ method: "POST", path: "/tree", handler }]));
});
