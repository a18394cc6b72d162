/** Every page, found by its file, so that a new one cannot be missed. */
import { readdirSync } from "node:fs";

const TEAM = "/dashboard/[team]/~";
const PROJECT = "/dashboard/[team]/[project]";

/** The other views of a page, by their query. */
const VIEWS = {
  [`${PROJECT}/cdn/rules`]: ["?tab=changes", "?tab=test", "?tab=history"],
  [`${PROJECT}/cdn/redirects`]: ["?tab=changes", "?tab=history"],
  [`${TEAM}/resources/[resource]`]: ["?tab=usage", "?tab=repl", "?tab=flags", "?tab=settings"],
};

/** Each with its parameters in brackets, as in `/claim/[code]`. */
export const ROUTES = readdirSync("app", { recursive: true })
  .map((file) => `/${file}`.replaceAll("\\", "/"))
  .filter((file) => file.endsWith("/page.tsx"))
  .map((file) => file.replace(/\/(page\.tsx$|\(.*?\)|\[\[.*?\]\])/g, "") || "/")
  .sort();

export function viewsOf(route: string): string[] {
  return ["", ...(VIEWS[route] ?? [])].map((query) => route + query);
}

export function pathOf(view: string, values: Record<string, string>): string {
  return view.replace(/\[(\w+)\]/g, (_, name) => {
    if (!values[name]) throw new Error(`furnish gives no value for [${name}] in ${view}`);
    return values[name];
  });
}
