import type { Transaction } from "@/lib/control/base/db/client";
import type { DeploymentRoute, Route } from "@/lib/protocol/routing/route";
import { usedVariables } from "@/lib/protocol/routing/route-texts";
import { currentVersions } from "./versions";

/**
 * For each variable's key, what expands it, in words fit for a list: `Proxy the API` for a live rule,
 * `Proxy the API (staged)` for one that uses it only once published, and `vercel.json route ^/api$` for
 * a route of the production deployment or the newest preview. A key that nothing uses is absent.
 */
export async function findVariableUses(
  db: Transaction,
  projectId: string,
): Promise<Map<string, string[]>> {
  const uses = new Map<string, Map<string, string>>();
  const add = (id: string, label: string, route: Route) => {
    for (const key of usedVariables(route)) {
      const users = uses.get(key) ?? new Map<string, string>();
      if (!users.has(id)) uses.set(key, users.set(id, label));
    }
  };

  const { live, staged } = await currentVersions(db, projectId);
  for (const { id, name, route } of live?.rules ?? []) add(id, name, route);
  for (const { id, name, route } of staged?.rules ?? []) add(id, `${name} (staged)`, route);

  for (const where of [{ liveIn: { id: projectId } }, { environment: "preview" as const }]) {
    const deployment = await db.deployment.findFirst({
      where: { projectId, ...where },
      orderBy: { createdAt: "desc" },
      select: { routes: true },
    });
    for (const route of (deployment?.routes ?? []) as DeploymentRoute[]) {
      if ("handle" in route) continue;
      const label = `vercel.json route ${route.src.replaceAll("\\/", "/")}`;
      add(label, label, route);
    }
  }
  return new Map([...uses].map(([key, users]) => [key, [...users.values()]]));
}
