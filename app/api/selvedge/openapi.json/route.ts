import { services } from "@/lib/control/base/services";
import { describable } from "@/lib/control/http/describe-route";
import { openApiDocument } from "@/lib/control/http/openapi/document";
import {
  type AnswerSchemas,
  listRoutes,
  type RouteModules,
} from "@/lib/control/http/openapi/list-routes";
import manifest from "@/package.json";

declare global {
  interface ImportMeta {
    webpackContext(
      folder: string,
      options: { regExp: RegExp },
    ): { keys(): string[]; (file: string): RouteModules[string] | Promise<RouteModules[string]> };
  }
}

async function makeDocument(): Promise<string> {
  // webpack passes over hidden folders, unless it is pointed at one.
  const folders = {
    "": import.meta.webpackContext("../../..", { regExp: /^\.\/.*\/route\.ts$/ }),
    ".well-known/": import.meta.webpackContext("../../../(vercel)/.well-known", {
      regExp: /^\.\/.*\/route\.ts$/,
    }),
  };
  const modules: RouteModules = {};
  for (const [folder, load] of Object.entries(folders))
    for (const file of load.keys()) modules[folder + file] = await load(file);
  // `npm run dev` does not make this file.
  const built = import.meta.webpackContext("../../../../dist", { regExp: /^\.\/answers\.json$/ });
  const answers = (await built.keys().map(built)[0]) as AnswerSchemas | undefined;
  const server = { url: services().settings.url, version: manifest.version };
  return JSON.stringify(openApiDocument(listRoutes(modules, answers), server));
}

let text: Promise<string> | undefined;

export const GET = describable(async () => {
  text ??= makeDocument();
  return new Response(await text, { headers: { "content-type": "application/json" } });
}).describe("Get this document", undefined, { caller: "anyone" });
