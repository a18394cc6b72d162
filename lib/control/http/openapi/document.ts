import { describeInput } from "./describe-input";
import type { ListedRoute } from "./list-routes";

const ERROR = {
  type: "object",
  required: ["error"],
  properties: {
    error: {
      type: "object",
      required: ["code", "message"],
      properties: {
        code: { type: "string" },
        message: { type: "string" },
        fields: { type: "object", additionalProperties: { type: "string" } },
      },
    },
  },
};

function responses({ answer }: ListedRoute) {
  const content = answer && { "application/json": { schema: answer } };
  return {
    "2XX": { description: "It is done, and any change is live", content },
    default: { $ref: "#/components/responses/Error" },
  };
}

const SECURITY = { member: [{ member: [] }], installation: [{ installation: [] }], anyone: [] };

const SECURITY_SCHEMES = {
  member: { type: "http", scheme: "bearer", description: "An API token" },
  installation: { type: "http", scheme: "bearer", description: "An installation's access token" },
};

/** `GET /teams/{team}/members` is `getTeamsByTeamMembers`. */
function operationId({ method, path }: ListedRoute): string {
  const words =
    path
      .replace("/api/", "/")
      .replaceAll("{", "by/")
      .match(/[a-z\d]+/gi) ?? [];
  const capitalised = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1));
  return method.toLowerCase() + capitalised.join("");
}

/** What a path is about: `domains` for `/projects/{project}/domains/{name}`. */
function tagOf({ path }: ListedRoute): string | undefined {
  return path.replace(/^(\/api\/selvedge)?(\/projects\/\{project\}(?=\/))?\//, "").split("/")[0];
}

/** An OpenAPI 3.1 document of the routes, made from the schemas that validate their requests. */
export function openApiDocument(routes: ListedRoute[], server: { url: string; version: string }) {
  const paths: Record<string, Record<string, object>> = {};
  const schemas: Record<string, object> = { Error: ERROR };
  for (const route of routes) {
    const { method, path, handler } = route;
    const { description } = handler;
    if (!description) throw new Error(`${method} ${path} must end in .describe(summary, schema).`);
    const id = operationId(route);
    const definitions = `#/components/schemas/${id}/$defs`;
    const { $defs, ...request } = describeInput(route, description, definitions);
    if ($defs) schemas[id] = { $defs };
    paths[path] = {
      ...paths[path],
      [method.toLowerCase()]: {
        operationId: id,
        summary: description.summary,
        tags: [tagOf(route)],
        security: SECURITY[description.caller ?? "member"],
        ...request,
        responses: responses(route),
      },
    };
  }
  const failure = { "application/json": { schema: { $ref: "#/components/schemas/Error" } } };
  return {
    openapi: "3.1.0",
    info: {
      title: "Selvedge",
      version: server.version,
      description: "A leading version in a path, such as /v9, is optional and ignored.",
    },
    servers: [{ url: server.url }],
    paths,
    components: {
      schemas,
      responses: { Error: { description: "It failed", content: failure } },
      securitySchemes: SECURITY_SCHEMES,
    },
  };
}
