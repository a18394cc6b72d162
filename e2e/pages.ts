/** Every page, found by its file, so that a new one cannot be missed. */
import { readdirSync } from "node:fs";

const TEAM = "/dashboard/[team]/~";
const PROJECT = "/dashboard/[team]/[project]";

/** The other views of a page, by their query. */
const VIEWS = {
  [`${PROJECT}/cdn/rules`]: ["?tab=changes", "?tab=test", "?tab=history"],
  [`${PROJECT}/cdn/redirects`]: ["?tab=changes", "?tab=history"],
  [`${PROJECT}/cdn/firewall`]: ["?tab=rules", "?tab=ips", "?tab=changes", "?tab=history"],
  [`${TEAM}/resources/[resource]`]: ["?tab=usage", "?tab=repl", "?tab=flags", "?tab=settings"],
};

const PAGES = readdirSync("app", { recursive: true })
  .map((file) => `/${file}`.replaceAll("\\", "/"))
  .filter((file) => file.endsWith("/page.tsx"))
  .map((file) => file.replace(/\/(page\.tsx$|\(.*?\))/g, ""))
  .map((folder) => ({
    route: folder.replace(/\/\[\[.*?\]\]/, "") || "/",
    pattern: new RegExp(
      `^${folder.replace(/\/\[\[.*?\]\]/, "(/.*)?").replace(/\[\w+\]/g, "[^/]+")}/?$`,
    ),
  }))
  // As in Next.js, a fixed name comes before a parameter that would match it too.
  .sort((one, other) => one.route.split("[").length - other.route.split("[").length);

/** Each with its parameters in brackets, as in `/claim/[code]`. */
export const ROUTES = PAGES.map(({ route }) => route).sort();

/** The file, in a test's output folder, that lists the routes which its browsers reached. */
export const REACHED_FILE = "pages.json";

/** The route of the page that answers a path, if one does. */
export function routeOf(path: string): string | undefined {
  return PAGES.find(({ pattern }) => pattern.test(path))?.route;
}

export function viewsOf(route: string): string[] {
  return ["", ...(VIEWS[route] ?? [])].map((query) => route + query);
}

export function pathOf(view: string, values: Record<string, string>): string {
  return view.replace(/\[(\w+)\]/g, (_, name) => {
    if (!values[name]) throw new Error(`furnish gives no value for [${name}] in ${view}`);
    return values[name];
  });
}
