import type { ImagesConfig } from "../images/config";
import { patternWarnings } from "../images/patterns";
import { RouteError } from "../pattern/route-patterns";
import type { DeploymentRoute } from "../routing/route";
import { convertRoutes } from "./convert-routes";
import { readFunctionHints } from "./function-rewrites";
import { ConfigError, configProblem, formatPath, type JsonPath, parseConfig } from "./parse-json";
import { type Config, configSchema } from "./schema";

const MAX_WARNINGS = 50;
const HINT_KEYS = ["builds", "functions", "framework"];

interface VercelJson extends Pick<Config, "cleanUrls" | "bulkRedirectsPath" | "images"> {
  routes: DeploymentRoute[];
  /** A sentence for each thing in the file that Selvedge does not act on. */
  warnings: string[];
}

function valueAt(root: unknown, path: JsonPath): Record<string, unknown> {
  return path.reduce((value, step) => (value as Record<string, unknown>)[step], root) as Record<
    string,
    unknown
  >;
}

/** Checks the shape, and takes out the keys that Selvedge does not know. */
function readConfig(value: unknown, warnings: string[]): Config {
  const { data, error } = configSchema.safeParse(value);
  if (data) return data;
  for (const issue of error.issues) {
    const path = issue.path as JsonPath;
    if (issue.code !== "unrecognized_keys") {
      const cause = issue.message
        .replace(/^Invalid input: e/, "E")
        .replace("received undefined", "but it is missing");
      throw new ConfigError(path, cause.replace(/\.?$/, "."));
    }
    for (const key of issue.keys) {
      const name = formatPath([...path, key.slice(0, 100)]);
      warnings.push(
        HINT_KEYS.includes(name)
          ? `${name} is ignored, except to tell which rewrites to an origin lead to a function.`
          : `${name} is ignored: Selvedge does not act on it.`,
      );
      delete valueAt(value, path)[key];
    }
  }
  return configSchema.parse(value);
}

function checkImages(images: ImagesConfig): string[] {
  try {
    return patternWarnings(images);
  } catch (error) {
    throw error instanceof RouteError ? new ConfigError(["images"], error.message) : error;
  }
}

/** Reads the text of a `vercel.json`. What is wrong with it is thrown with its line and its entry. */
export function readVercelJson(text: string, { hasOrigin = false } = {}): VercelJson {
  const { value, lineOf } = parseConfig(text);
  const warnings: string[] = [];
  try {
    const hints = hasOrigin ? readFunctionHints(value) : undefined;
    const config = readConfig(value, warnings);
    const routes = convertRoutes(config, (warning) => warnings.push(warning), hints);
    const { cleanUrls, bulkRedirectsPath, images } = config;
    if (images) warnings.push(...checkImages(images));
    const unlisted = warnings.splice(MAX_WARNINGS).length;
    if (unlisted > 0) warnings.push(`${unlisted} more things are ignored.`);
    return { routes, cleanUrls, bulkRedirectsPath, images, warnings };
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const entry = error.path.length > 0 ? `${formatPath(error.path)}: ` : "";
    throw configProblem(entry + error.message, lineOf(error.path));
  }
}
