import { type CompiledRoute, compileStoredRoute } from "./compile-route";
import type { DeploymentRoute, Rule } from "./route";

/** How much of a path's prefix is indexed. More would tell few routes apart. */
const INDEXED_CHARACTERS = 48;

export interface ListedRoute {
  position: number;
  /** A rule's id. A deployment's routes have none. */
  id?: string;
  name: string;
  enabled: boolean;
  route: CompiledRoute;
}

interface Node {
  routes?: ListedRoute[];
  next?: Map<number, Node>;
}

/** Routes in order, indexed by how their paths start, so that a request meets only those that could match. */
export class RouteList {
  readonly all: ListedRoute[];
  private readonly root: Node = {};

  constructor(routes: Omit<ListedRoute, "position">[]) {
    this.all = routes.map((listed, position) => ({ ...listed, position }));
    for (const listed of this.all.filter(({ enabled }) => enabled)) {
      let node = this.root;
      for (const character of listed.route.program.prefix.slice(0, INDEXED_CHARACTERS)) {
        node.next ??= new Map();
        const child = node.next.get(character.charCodeAt(0)) ?? {};
        node.next.set(character.charCodeAt(0), child);
        node = child;
      }
      node.routes ??= [];
      node.routes.push(listed);
    }
  }

  /** The enabled routes that could match a path in lower case, in order. */
  candidates(lowerPath: string): readonly ListedRoute[] {
    let found: readonly ListedRoute[] = NONE;
    let node: Node | undefined = this.root;
    for (let index = 0; node; node = node.next?.get(lowerPath.charCodeAt(index++))) {
      if (!node.routes) continue;
      found =
        found.length === 0
          ? node.routes
          : [...found, ...node.routes].sort((a, b) => a.position - b.position);
    }
    return found;
  }
}

const NONE: readonly ListedRoute[] = [];

const NO_ROUTES = new RouteList([]);

const MAX_REMEMBERED = 10_000;
const remembered = new Map<string, CompiledRoute>();

/** Compiles a rule and remembers it, since each edit sends a project's whole list again, nearly unchanged. */
function compileRule({ route, srcSyntax }: Rule, asFile: boolean): CompiledRoute {
  const key = JSON.stringify([srcSyntax, route, asFile]);
  const compiled = remembered.get(key) ?? compileStoredRoute(route, srcSyntax, asFile);
  if (remembered.size >= MAX_REMEMBERED) remembered.clear();
  remembered.set(key, compiled);
  return compiled;
}

export function listRules(rules: Rule[], asFile = false): RouteList {
  return new RouteList(
    rules.map((rule) => ({
      id: rule.id,
      name: rule.name,
      enabled: rule.enabled,
      route: compileRule(rule, asFile),
    })),
  );
}

export interface DeploymentRoutes {
  beforeFiles: RouteList;
  afterFiles: RouteList;
}

export function listDeploymentRoutes(routes: DeploymentRoute[], asFile = false): DeploymentRoutes {
  const marker = routes.findIndex((route) => "handle" in route);
  const list = (some: DeploymentRoute[]) =>
    new RouteList(
      some.flatMap((route) =>
        "handle" in route
          ? []
          : {
              name: route.src.replaceAll("\\/", "/"),
              enabled: true,
              route: compileStoredRoute(route, "regex", asFile),
            },
      ),
    );
  return marker === -1
    ? { beforeFiles: list(routes), afterFiles: NO_ROUTES }
    : { beforeFiles: list(routes.slice(0, marker)), afterFiles: list(routes.slice(marker)) };
}
