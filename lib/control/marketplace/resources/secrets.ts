import type { Services } from "@/lib/control/base/context";
import type { Connection, Resource } from "@/lib/control/base/db/generated/client";
import { newId } from "@/lib/control/base/ids";
import { TARGETS } from "@/lib/control/cdn/variables/targets";
import { requireRoom } from "@/lib/control/cdn/variables/write-variables";
import { seal, unseal } from "@/lib/net/sealing";
import { fieldError } from "@/lib/protocol/errors";
import { MAX_SECRETS, type Secret } from "../contract/objects";
import type { Locked } from "../model/installation";

/** A resource's secrets. Until they are rotated, it has none if they were sealed under a key that is gone. */
export function secretsOf({ settings }: Services, { sealedSecrets }: Resource): Secret[] {
  return JSON.parse(unseal(settings.sealingKey, sealedSecrets) ?? "[]");
}

/** Locks the connected projects, in one order for everyone, and returns the connections that remain. */
export async function lockConnections({ tx }: Locked, resourceId: string): Promise<Connection[]> {
  await tx.$queryRaw`
    SELECT 1 FROM "Project"
    WHERE id IN (SELECT "projectId" FROM "Connection" WHERE "resourceId" = ${resourceId})
    ORDER BY id FOR UPDATE`;
  return tx.connection.findMany({ where: { resourceId } });
}

/**
 * Makes a connection's variables match the secrets. A variable that the project already has is never
 * replaced: the names of those are returned. Hold the project's lock.
 */
export async function writeVariables(
  { tx, services, changedProjects }: Locked,
  { id: connectionId, projectId, prefix, targets }: Connection,
  secrets: Secret[],
): Promise<string[]> {
  await tx.variable.deleteMany({ where: { connectionId } });
  const existing = await tx.variable.findMany({
    where: { projectId, key: { in: secrets.map(({ name }) => prefix + name) } },
  });
  const taken = new Set<string>();
  const data = secrets.flatMap(({ name, value, environmentOverrides }) => {
    const key = prefix + name;
    const byValue = new Map<string, string[]>();
    for (const target of TARGETS.filter((one) => targets.includes(one))) {
      const text = environmentOverrides?.[target] ?? value;
      if (existing.some((other) => other.key === key && other.targets.includes(target)))
        taken.add(key);
      else byValue.set(text, [...(byValue.get(text) ?? []), target]);
    }
    return [...byValue].map(([text, shared]) => ({
      id: newId("env"),
      projectId,
      connectionId,
      key,
      sealedValue: seal(services.settings.sealingKey, text),
      type: "encrypted" as const,
      targets: shared,
    }));
  });
  await tx.variable.createMany({ data });
  await requireRoom(tx, projectId);
  changedProjects.add(projectId);
  return [...taken];
}

/** Replaces a resource's secrets, or merges them by name, here and in every connected project. Returns warnings. */
export async function storeSecrets(
  locked: Locked,
  resource: Resource,
  { secrets: given, partial }: { secrets: Secret[]; partial?: boolean },
): Promise<string[]> {
  const { tx, services } = locked;
  const all = [...(partial ? secretsOf(services, resource) : []), ...given];
  const secrets = [...new Map(all.map((secret) => [secret.name, secret])).values()];
  if (secrets.length > MAX_SECRETS)
    throw fieldError("bad_request", "secrets", `A resource has at most ${MAX_SECRETS} secrets.`);
  await tx.resource.update({
    where: { id: resource.id },
    data: { sealedSecrets: seal(services.settings.sealingKey, JSON.stringify(secrets)) },
  });
  const taken: string[] = [];
  for (const connection of await lockConnections(locked, resource.id))
    taken.push(...(await writeVariables(locked, connection, secrets)));
  return taken.map((key) => `A connected project keeps its own value of ${key}.`);
}
