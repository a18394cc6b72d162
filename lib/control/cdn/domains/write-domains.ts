import { z } from "zod";
import { lockProject, requireProject } from "@/lib/control/accounts/teams/access";
import { auditProject } from "@/lib/control/base/audit";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import { retireHostnames } from "@/lib/control/base/changes/retired-hostnames";
import type { Context } from "@/lib/control/base/context";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { randomLabel } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { refuseProtections } from "@/lib/control/base/refuse-protections";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { changeProject, projectChange } from "../config/edge-config";
import {
  changeTarget,
  PRODUCTION,
  requireCapableNodes,
  requireNoRedirectTo,
  targetInput,
} from "./domain-target";
import { lockApex, needsProof } from "./ownership";
import { type Domain, describeDomain, findDomain, isClaim, namedDomainInput } from "./read-domains";

const MAX_DOMAINS = 1000;

const targetedDomainInput = namedDomainInput.extend(targetInput.shape);
export const domainInput = targetedDomainInput.extend({
  /** Asks for a name that another team is serving. Without it that is a conflict, which programs rely on. */
  claim: z.boolean().optional(),
});

function builtInRefusal(name: string): SelvedgeError {
  const message = `${name} is the project's own address, and always serves it.`;
  return new SelvedgeError("conflict", message);
}

/** The domain is served when this returns, unless it has a `proof` to give first. */
export async function addDomain(ctx: Context, raw: unknown): Promise<Live<Domain>> {
  refuseProtections(raw);
  const input = parseInput(domainInput, raw);
  const project = await requireProject(ctx, input, "project:write");
  const { name } = input;
  const named = { name, projectId: project.id };
  return commitChanges(ctx, async (tx, append) => {
    await lockApex(tx, name);
    await lockProject(tx, project);
    if (await tx.domainClaim.count({ where: named }))
      throw fieldError("conflict", "name", `${name} is already added, and waits to be verified.`);
    const awaitsProof = await needsProof(tx, ctx.settings, project, name);
    if (awaitsProof && !input.claim && (await tx.domain.count({ where: { name } }))) {
      const cure = "If it is yours, add it with claim (--claim), and prove that by DNS.";
      throw fieldError("conflict", "name", `${name} already belongs to another project. ${cure}`);
    }
    const all = { where: { projectId: project.id } };
    if ((await tx.domain.count(all)) + (await tx.domainClaim.count(all)) >= MAX_DOMAINS)
      throw new SelvedgeError("bad_request", `A project has at most ${MAX_DOMAINS} domains.`);
    const target = await changeTarget(tx, named, PRODUCTION, input);
    const data = { ...named, ...target };
    await auditProject(tx, ctx, project, "domain.add", { name, ...target, awaitsProof });
    if (awaitsProof) {
      const claim = await tx.domainClaim.create({ data: { ...data, token: randomLabel(24) } });
      return describeDomain(ctx, tx, claim);
    }
    // A new project takes its `.localhost` name without the lock.
    const [row] = await tx.domain.createManyAndReturn({ data, skipDuplicates: true });
    if (!row) throw fieldError("conflict", "name", `${name} already belongs to another project.`);
    const domain = await describeDomain(ctx, tx, row);
    await requireCapableNodes(tx, ctx, row);
    await append(await projectChange(tx, project.id));
    return domain;
  });
}

export const updateDomainInput = targetedDomainInput.extend(expectedInput);
export const removeDomainInput = namedDomainInput.extend(expectedInput);

/** Changes where a domain leads. With no redirect, branch or deployment left, it leads to production. */
export async function updateDomain(ctx: Context, raw: unknown): Promise<Live<Domain>> {
  refuseProtections(raw);
  const input = parseInput(updateDomainInput, raw);
  const project = await requireProject(ctx, input, "project:write");
  const { name } = input;
  return changeProject(ctx, project, "domain.update", async (tx) => {
    const current = await findDomain(tx, project.id, name);
    const seen = await describeDomain(ctx, tx, current);
    requireUnchanged(name, input.expected, seen);
    if (seen.builtIn && (input.redirect || input.gitBranch || input.deploymentId))
      throw builtInRefusal(name);
    const data = await changeTarget(tx, current, current, input);
    const row = isClaim(current)
      ? await tx.domainClaim.update({
          where: { projectId_name: { projectId: project.id, name } },
          data,
        })
      : await tx.domain.update({ where: { name }, data });
    const value = await describeDomain(ctx, tx, row);
    if (!isClaim(row)) await requireCapableNodes(tx, ctx, row);
    return { value, details: { name, ...data } };
  });
}

export async function removeDomain(ctx: Context, raw: unknown): Promise<Live<Domain>> {
  const { name, ...input } = parseInput(removeDomainInput, raw);
  const project = await requireProject(ctx, input, "project:write");
  return changeProject(ctx, project, "domain.remove", async (tx) => {
    const current = await findDomain(tx, project.id, name);
    const value = await describeDomain(ctx, tx, current);
    requireUnchanged(name, input.expected, value);
    if (value.builtIn) throw builtInRefusal(name);
    if (isClaim(current)) {
      await tx.domainClaim.deleteMany({ where: { projectId: project.id, name } });
    } else {
      await requireNoRedirectTo(tx, current);
      await tx.domain.delete({ where: { name } });
      await retireHostnames(tx, "domain", [name]);
    }
    return { value, details: { name } };
  });
}
