/** JSON Schemas of what the routes answer, read from their types so that nothing is written twice. */
import { readdirSync } from "node:fs";
import { API, SymbolFlags, TypeFlags } from "typescript/sync";
import { root } from "./run.mjs";

/** @typedef {import("typescript/sync").Type} Type */
/** @typedef {import("typescript/sync").Checker} Checker */
/** @typedef {Record<string, unknown>} Schema */

const ABSENT = TypeFlags.Undefined | TypeFlags.Void | TypeFlags.Never;
const PRIMITIVES = /** @type {const} */ ([
  [TypeFlags.StringLike, "string"],
  [TypeFlags.NumberLike, "number"],
  [TypeFlags.BooleanLike, "boolean"],
  [TypeFlags.Null, "null"],
]);

/** @param {Type} type */
const membersOf = (type) => (type.isUnionType() ? type.getTypes() : [type]);

/**
 * @param {Checker} checker
 * @param {Type} type
 * @param {Type[]} within The types that hold this one. One that holds itself is any value from there on.
 * @returns {Schema}
 */
function toSchema(checker, type, within = []) {
  if (within.includes(type)) return {};
  const present = membersOf(type).filter(({ flags }) => !(flags & ABSENT));
  const words = present.filter((member) => member.isStringLiteralType());
  const others = present
    .filter((member) => !member.isStringLiteralType())
    .map((member) => memberSchema(checker, member, [...within, type]));
  const all =
    words.length > 0
      ? [{ type: "string", enum: words.map(({ value }) => value) }, ...others]
      : others;
  const anyOf = [...new Map(all.map((schema) => [JSON.stringify(schema), schema])).values()];
  return anyOf.length > 1 ? { anyOf } : (anyOf[0] ?? {});
}

/**
 * @param {Checker} checker
 * @param {Type} type Not a union.
 * @param {Type[]} within
 * @returns {Schema}
 */
function memberSchema(checker, type, within) {
  const primitive = PRIMITIVES.find(([flags]) => type.flags & flags);
  if (primitive) return { type: primitive[1] };
  if (!type.isObjectType() && !type.isIntersectionType()) return {};
  if (type.getSymbol()?.name === "Date") return { type: "string", format: "date-time" };
  const item = type.getProperty("length") && type.getNumberIndexType();
  if (item) return { type: "array", items: toSchema(checker, item, within) };

  /** @type {Record<string, Schema>} */
  const properties = {};
  const required = [];
  for (const member of type.getProperties()) {
    const value = checker.getTypeOfSymbol(member);
    const absent = membersOf(value).filter(({ flags }) => flags & ABSENT);
    if (absent.length === membersOf(value).length) continue;
    const description = member.getDocumentationComment(checker) || undefined;
    properties[member.name] = { ...toSchema(checker, value, within), description };
    if (
      absent.length === 0 &&
      !(member.flags & SymbolFlags.Optional) &&
      !(value.flags & TypeFlags.Unknown)
    )
      required.push(member.name);
  }
  const rest = type.getStringIndexType();
  return {
    type: "object",
    properties,
    required,
    additionalProperties: rest && toSchema(checker, rest, within),
  };
}

/** By each route's file inside `app/`, and its method. A route that answers with no JSON is left out. */
export function answerSchemas() {
  const files = readdirSync(`${root}app`, { recursive: true, encoding: "utf8" })
    .map((file) => file.replaceAll("\\", "/"))
    .filter((file) => file.endsWith("/route.ts"));
  const api = new API({ cwd: root });
  try {
    const program = api.createProgram(
      files.map((file) => `${root}app/${file}`),
      { ...api.parseConfigFile(`${root}tsconfig.json`).options },
    );
    const { checker } = program.getProject();
    return Object.fromEntries(
      files.map((file) => {
        const source = program.getSourceFile(`${root}app/${file}`);
        const module = source && checker.getSymbolAtLocation(source);
        const answers = (module ? checker.getExportsOfModule(module) : []).flatMap((handler) => {
          const answer = checker.getTypeOfSymbol(handler).getProperty("answer");
          const schema = answer ? toSchema(checker, checker.getTypeOfSymbol(answer)) : {};
          return Object.keys(schema).length > 0 ? [[handler.name, schema]] : [];
        });
        return [file, Object.fromEntries(answers)];
      }),
    );
  } finally {
    api.close();
  }
}
