import { z } from "zod";
import { lockProject, projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import { audit } from "@/lib/control/base/audit";
import type { Context, Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Prisma } from "@/lib/control/base/db/generated/client";
import { newId } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { targetInput } from "@/lib/control/cdn/variables/read-variables";
import { TARGETS } from "@/lib/control/cdn/variables/targets";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { changeInstallation, type Locked } from "../model/installation";
import {
  loadResource,
  type Resource,
  requireResource,
  rereadResource,
  resourceInput,
} from "../model/resource";
import { queueWebhook } from "../webhooks/queue";
import { lockConnections, secretsOf, writeVariables } from "./secrets";

export const connectInput = z.object({
  ...resourceInput,
  ...projectInput,
  targets: z
    .array(targetInput)
    .min(1, "Choose at least one environment.")
    .default([...TARGETS]),
  /** Goes before each secret's name, as it is. */
  prefix: z
    .string()
    .max(64, "Use at most 64 characters.")
    .regex(/^([A-Za-z_]\w*)?$/, "Use only letters, digits and _, and do not start with a digit.")
    .default(""),
});

/** Makes the resource's secrets variables of the project, for as long as the two are connected. */
export async function connectProject(ctx: Context, raw: unknown): Promise<Resource> {
  const { prefix, ...input } = parseInput(connectInput, raw);
  const found = await requireResource(ctx, input, "integration:install");
  const { installation } = found;
  const { teamId } = installation;
  const project = await requireProject(ctx, { ...input, team: teamId }, "integration:install");
  const targets = TARGETS.filter((target) => input.targets.includes(target));
  return changeInstallation(ctx, installation.id, async (locked) => {
    const { tx } = locked;
    const resource = await rereadResource(tx, found);
    await lockProject(tx, project);
    const key = { resourceId: resource.id, projectId: project.id };
    if (await tx.connection.count({ where: key }))
      throw fieldError(
        "conflict",
        "project",
        `${resource.name} is already connected to ${project.name}.`,
      );
    const connection = await tx.connection.create({
      data: { id: newId("spc"), ...key, targets, prefix },
    });
    const taken = await writeVariables(locked, connection, secretsOf(ctx, resource));
    if (taken.length > 0) {
      const message = `${project.name} already has ${taken.join(", ")}. Connect with a prefix.`;
      throw fieldError("conflict", "prefix", message);
    }
    await queueWebhook(tx, ctx, installation, "integration-resource.project-connected", {
      resourceId: resource.partnerId,
      project: { id: project.id, name: project.name },
      projectId: project.id,
      targets,
    });
    const details = { name: resource.name, targets };
    await audit(tx, ctx, { action: "resource.connect", teamId, projectId: project.id, details });
    return loadResource(tx, resource.id);
  });
}

/** Ends connections, with their variables, and tells each provider. Hold the projects' locks. */
export async function dropConnections(
  tx: Transaction,
  services: Services,
  where: Prisma.ConnectionWhereInput,
): Promise<string[]> {
  const connections = await tx.connection.findMany({
    where,
    include: { resource: { include: { installation: true } } },
  });
  await tx.connection.deleteMany({ where });
  for (const { resource, projectId, targets } of connections) {
    await queueWebhook(
      tx,
      services,
      resource.installation,
      "integration-resource.project-disconnected",
      {
        resourceId: resource.partnerId,
        project: { id: projectId },
        projectId,
        targets,
      },
    );
  }
  return connections.map(({ projectId }) => projectId);
}

/** Returns the ids of the projects. */
export async function disconnect(locked: Locked, resourceId: string, connectionId?: string) {
  await lockConnections(locked, resourceId);
  const where = { resourceId, id: connectionId };
  const projectIds = await dropConnections(locked.tx, locked.services, where);
  for (const id of projectIds) locked.changedProjects.add(id);
  return projectIds;
}

export const disconnectInput = z.object({
  ...resourceInput,
  /** Without it, every project is disconnected. */
  connection: z.string().optional(),
});

export async function disconnectProject(ctx: Context, raw: unknown): Promise<Resource> {
  const input = parseInput(disconnectInput, raw);
  const found = await requireResource(ctx, input, "integration:install");
  return changeInstallation(ctx, found.installationId, async (locked) => {
    const { tx, installation } = locked;
    const { id, name } = await rereadResource(tx, found);
    const projectIds = await disconnect(locked, id, input.connection);
    if (input.connection && projectIds.length === 0)
      throw new SelvedgeError(
        "not_found",
        `${name} has no such connection. Someone may have ended it already.`,
      );
    const entry = { teamId: installation.teamId, details: { name } };
    for (const projectId of projectIds)
      await audit(tx, ctx, { action: "resource.disconnect", projectId, ...entry });
    return loadResource(tx, id);
  });
}
