import { SHARE_HEADER } from "../http/app-headers";
import { LIMITS } from "../limits";
import { RouteError } from "../pattern/route-patterns";
import { lowerCased } from "./conditions";
import { HEADER_NAME, isReservedHeader } from "./edits";
import type { Operators, Route, Transform } from "./route";
import { parseTemplate, type Template, type Vocabulary } from "./template";

const MAX_PATH_CHARACTERS = 2048;

export interface CompiledEdit {
  type: Transform["type"];
  op: Transform["op"];
  key: Template | Operators;
  values: Template[];
}

function headerKey(name: string, field: string, vocabulary: Vocabulary): Template {
  const template = parseTemplate(name, vocabulary);
  if (template.some((part) => typeof part === "string" && !HEADER_NAME.test(part))) {
    throw new RouteError(
      field,
      "A header's name has only letters, digits and marks such as - and _.",
    );
  }
  return template;
}

function headerText(value: string, field: string, vocabulary: Vocabulary): Template {
  if (/[^\t\P{Cc}]/u.test(value))
    throw new RouteError(field, "A header cannot hold a line break or control character.");
  return parseTemplate(value, vocabulary);
}

function compileTransform(
  { type, op, target, args, env = [] }: Transform,
  field: string,
  shared: Vocabulary,
): CompiledEdit {
  const vocabulary = { ...shared, variables: [...shared.variables, ...env] };
  const texts = [args ?? []].flat();
  if (type === "request.path") {
    const [path = "", extra] = texts;
    if (
      op !== "set" ||
      extra !== undefined ||
      path.length > MAX_PATH_CHARACTERS ||
      !/^\/(?!\/)[^?#\s\p{Cc}]*$/u.test(path)
    ) {
      throw new RouteError(
        `${field}.args`,
        `Set one path of up to ${MAX_PATH_CHARACTERS} characters, with one leading slash and no ?, # or space.`,
      );
    }
    return { type, op, key: [], values: [parseTemplate(path, vocabulary)] };
  }

  const key = target?.key;
  if (!key || (typeof key === "object" && Object.keys(key).length === 0)) {
    throw new RouteError(`${field}.target`, "Name the header or parameter to change.");
  }
  if (op !== "delete" && texts.length === 0)
    throw new RouteError(`${field}.args`, `Give a value to ${op}.`);
  const isQuery = type === "request.query";
  return {
    type,
    op,
    key:
      typeof key === "object"
        ? lowerCased(key)
        : isQuery
          ? parseTemplate(key, vocabulary)
          : headerKey(key, `${field}.target`, vocabulary),
    values: texts.map((text) =>
      isQuery ? parseTemplate(text, vocabulary) : headerText(text, `${field}.args`, vocabulary),
    ),
  };
}

/** A route's `headers`, then its `transforms`, as one list. */
export function compileEdits(
  { headers = {}, transforms = [] }: Route,
  vocabulary: Vocabulary,
): CompiledEdit[] {
  const type = "response.headers";
  const entries = Object.entries(headers);
  if (entries.length > LIMITS.routeEdits)
    throw new RouteError("headers", `Set at most ${LIMITS.routeEdits} headers.`);
  const sets = entries.map(([name, value]): CompiledEdit => {
    const field = `headers.${name}`;
    if (!name) throw new RouteError(field, "Name the header to set.");
    return {
      type,
      op: "set",
      key: headerKey(name, field, vocabulary),
      values: [headerText(value, field, vocabulary)],
    };
  });
  return [
    ...sets,
    ...transforms.map((transform, index) =>
      compileTransform(transform, `transforms.${index}`, vocabulary),
    ),
  ];
}

/** Throws a `RouteError` for a header edit that would have no effect. */
export function checkHeaderEdits({ headers = {}, transforms = [] }: Route): void {
  function check(name: unknown, value: unknown, side: "request" | "response", field: string): void {
    if (typeof name !== "string") return;
    if (isReservedHeader(name.toLowerCase(), side))
      throw new RouteError(field, `The header ${name} is reserved, and cannot be changed.`);
    if (name.toLowerCase() === SHARE_HEADER && !/^[01]$/.test(String(value ?? 0)))
      throw new RouteError(field, `Set ${name} to 1 to share a response, or to 0 not to.`);
  }
  for (const [name, value] of Object.entries(headers))
    check(name, value, "response", `headers.${name}`);
  for (const [index, { type, target, args }] of transforms.entries()) {
    const field = `transforms.${index}.target`;
    if (type === "request.headers") check(target?.key, args, "request", field);
    if (type === "response.headers") check(target?.key, args, "response", field);
  }
}
