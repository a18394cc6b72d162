/** Where each member of an operation's schema goes in a request. It mirrors how `api-route.ts` gathers them. */
import { z } from "zod";
import type { RouteDescription } from "../describe-route";
import type { ListedRoute } from "./list-routes";

type Schema = z.core.JSONSchema.JSONSchema;

interface Member {
  name: string;
  schema: Schema;
  required: boolean;
}

/** These go in the query whatever the method, under the names that Vercel gives them. */
const SCOPE: Record<string, { name: string; description: string }> = {
  team: { name: "teamId", description: "The team's id or slug" },
  project: { name: "projectIdOrName", description: "The project's id or name" },
};

/** The members of each form that the input may take, as callers know them. */
function formsOf(whole: Schema, { fixed = [], renamed = {} }: RouteDescription): Member[][] {
  return (whole.oneOf ?? whole.anyOf ?? [whole]).map(({ properties = {}, required = [] }) =>
    Object.entries(properties)
      .filter(([name]) => !fixed.includes(name))
      .map(([name, schema]) => ({
        name: renamed[name] ?? name,
        schema: typeof schema === "boolean" ? {} : schema,
        required: required.includes(name),
      })),
  );
}

function objectOf(members: Member[]): Schema {
  return {
    type: "object",
    properties: Object.fromEntries(members.map(({ name, schema }) => [name, schema])),
    required: members.filter(({ required }) => required).map(({ name }) => name),
  };
}

function bodyOf(forms: Member[][], { upload, body }: RouteDescription) {
  if (upload) return { required: true, content: { [upload]: {} } };
  const members = forms.flat();
  if (members.length === 0) return undefined;
  const objects = forms.map(objectOf);
  const schema = body ? members[0]?.schema : objects.length > 1 ? { anyOf: objects } : objects[0];
  const required = members.some((member) => member.required);
  return { required, content: { "application/json": { schema } } };
}

/** `definitions` is the JSON pointer at which the document will keep the result's `$defs`. */
export function describeInput(
  { method, path }: ListedRoute,
  description: RouteDescription,
  definitions: string,
) {
  const { input = z.object({}), upload, body } = description;
  const text = JSON.stringify(z.toJSONSchema(input, { io: "input", unrepresentable: "any" }));
  const whole: Schema = JSON.parse(text.replaceAll('"#/$defs/', `"${definitions}/`));
  const forms = formsOf(whole, description);

  const inPath: string[] = path.match(/(?<=\{)\w+/g) ?? [];
  const isInBody = ({ name }: Member) =>
    method !== "GET" && !upload && (body ? name === body : !inPath.includes(name) && !SCOPE[name]);
  const [first = []] = forms;
  const parameters = [
    ...inPath.map((name) => ({
      name,
      in: "path",
      required: true,
      description: SCOPE[name]?.description,
      schema: first.find((member) => member.name === name)?.schema ?? { type: "string" },
    })),
    ...first
      .filter((member) => !isInBody(member) && !inPath.includes(member.name))
      .map((member) => ({ ...member, in: "query", ...SCOPE[member.name] })),
  ];
  const requestBody = bodyOf(
    forms.map((members) => members.filter(isInBody)),
    description,
  );
  return { parameters, requestBody, $defs: whole.$defs };
}
