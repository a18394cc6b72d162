import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { deploy } from "@/test/support/deploying";
import { getVariable, listVariables, listWithoutValues, pullVariables } from "./read-variables";
import { addVariables, removeVariable, updateVariable } from "./write-variables";

async function setUp() {
  const plane = await startControlPlane();
  const call = (operation, input = {}) =>
    operation(plane.ctx, { project: plane.project.id, ...input });
  const add = async (variable, upsert = false) =>
    (
      await call(addVariables, {
        variables: [{ key: "KEY", target: "production", ...variable }],
        upsert,
      })
    ).value[0];
  return { plane, call, add };
}

test("routes get each environment's value, and a change, with no new deployment", async () => {
  const { plane, call, add } = await setUp();
  const config = {
    routes: [{ src: "/go", status: 307, headers: { Location: "/$KEY" }, env: ["KEY"] }],
  };
  await deploy(plane, { config });
  const preview = await deploy(plane, { config, environment: "preview" });
  const seen = async () => [
    (await plane.get("/go")).headers.location,
    (await plane.get("/go", { host: preview.hostname })).headers.location,
  ];

  await add({ value: "both", target: ["production", "preview"] });
  expect(await seen()).toEqual(["/both", "/both"]);
  await expect(add({ value: "live" })).rejects.toMatchObject({ code: "conflict" });
  const { id } = await add({ value: "live" }, true);
  expect(await seen()).toEqual(["/live", "/both"]);
  await expect(call(updateVariable, { id, target: ["preview"] })).rejects.toThrow("already has");
  await call(updateVariable, { id, value: "edited" });
  expect(await seen()).toEqual(["/edited", "/both"]);
  await call(removeVariable, { id });
  expect(await seen()).toEqual(["/$KEY", "/both"]);
});

test("a sensitive value is in no answer and nowhere in the clear", async () => {
  const { plane, call, add } = await setUp();
  const { db } = plane;
  const secret = "correct-horse-battery";
  const { id, ...added } = await add({ value: secret, visibility: "secret" });
  await add({ key: "OPEN", value: "shown" });
  await expect(call(updateVariable, { id, type: "plain" })).rejects.toThrow(
    "cannot be made readable",
  );
  expect(await call(pullVariables, { target: "production" })).toEqual({ OPEN: "shown" });
  const everything = [
    added,
    await call(listVariables),
    await call(updateVariable, { id, key: "RENAMED" }),
    await db.variable.findMany(),
    await db.change.findMany({ select: { payload: true } }),
    await db.auditEvent.findMany({ select: { details: true } }),
    await call(removeVariable, { id }),
  ];
  expect(JSON.stringify(everything)).not.toContain(secret);
});

test("a list with one bad variable adds none, and of concurrent adds one wins", async () => {
  const { call, add } = await setUp();
  const good = { key: "A", value: "1", target: ["preview"] };
  for (const bad of [
    good,
    { ...good, key: "1A" },
    { ...good, key: "B", target: [] },
    { ...good, key: "B", gitBranch: "main" },
    { ...good, key: "B", value: "x".repeat(65_537) },
  ]) {
    await expect(call(addVariables, { variables: [good, bad] })).rejects.toMatchObject({
      name: "SelvedgeError",
    });
  }
  expect(await call(listVariables)).toEqual([]);
  await Promise.allSettled(["1", "2", "3"].map((value) => add({ value })));
  expect(await call(listVariables)).toHaveLength(1);
});

test("a conflict shows the newer value, but not to a token that may not read it", async () => {
  const { plane, call, add } = await setUp();
  const { id } = await add({ value: "old" });
  await call(updateVariable, { id, value: "newer-secret" });
  const edit = { project: plane.project.id, id, value: "mine", expected: { value: "old" } };
  await expect(updateVariable(plane.ctx, edit)).rejects.toMatchObject({
    details: { reason: "changed", current: { value: "newer-secret" } },
  });
  const actor = { ...plane.ctx.actor, narrowing: { permissions: ["project:write"] } };
  for (const value of ["old", "newer-secret"]) {
    const guess = { ...edit, expected: { value } };
    await expect(updateVariable({ ...plane.ctx, actor }, guess)).rejects.toMatchObject({
      details: { current: { value: null } },
    });
  }
  expect(JSON.stringify(await call(listWithoutValues))).not.toContain("newer-secret");
  expect(await call(getVariable, { id })).toMatchObject({ value: "newer-secret" });
});

test("a stray line break, and a change that routes would miss, come back with a warning", async () => {
  const { plane, call, add } = await setUp();
  const config = { routes: [{ src: "/go", dest: "/$KEY", env: ["KEY"] }] };
  await deploy(plane, { config });
  const { id, warnings } = await add({ value: "a\n", target: ["production", "development"] });
  expect(warnings).toEqual([expect.stringContaining("ends with a line break")]);
  const warningsOf = async (operation, input) =>
    (await call(operation, { id, ...input })).value.warnings;
  const loss = [expect.stringMatching(/^KEY is used by .*go.*\$KEY goes out in production\.$/)];
  expect(await warningsOf(updateVariable, { value: "-----BEGIN\nkey\n" })).toBeUndefined();
  expect(await warningsOf(updateVariable, { target: ["production"] })).toBeUndefined();
  expect(await warningsOf(updateVariable, { key: "OTHER" })).toEqual(loss);
  expect(await warningsOf(updateVariable, { key: "KEY" })).toBeUndefined();
  expect(await warningsOf(removeVariable)).toEqual(loss);
});

test("a token that may not read variables gets no stored value back from a write", async () => {
  const { plane, call, add } = await setUp();
  const { id } = await add({ value: "stored-secret" });
  const actor = { ...plane.ctx.actor, narrowing: { permissions: ["project:write"] } };
  const narrowed = (operation) => (ctx, input) => operation({ ...ctx, actor }, input);
  const shown = async (operation, input) => (await call(operation, { id, ...input })).value.value;
  expect(await shown(updateVariable)).toBe("stored-secret");
  expect(await shown(narrowed(updateVariable))).toBeNull();
  expect(await shown(narrowed(updateVariable), { value: "sent" })).toBe("sent");
  expect(await shown(narrowed(removeVariable))).toBeNull();
});
