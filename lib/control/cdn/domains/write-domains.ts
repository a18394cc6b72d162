import { z } from "zod";
import { requireProject } from "@/lib/control/accounts/teams/access";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import { retireHostnames } from "@/lib/control/base/changes/retired-hostnames";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Domain as DomainRow } from "@/lib/control/base/db/generated/client";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { parseInput } from "@/lib/control/base/parse-input";
import { refuseProtections } from "@/lib/control/base/refuse-protections";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { changeProject } from "../config/edge-config";
import { isReservedHostname } from "../config/hostnames";
import { domainNameInput } from "./domain-name";
import { type Domain, findDomain, namedDomainInput, toDomain } from "./read-domains";

const MAX_DOMAINS = 1000;
const DEFAULT_STATUS = 307;

export const domainInput = namedDomainInput.extend({
  redirect: domainNameInput.nullish(),
  redirectStatusCode: z.literal([301, 302, 307, 308], "Use 301, 302, 307 or 308.").nullish(),
  gitBranch: z.null("Selvedge has no branches, so a domain always leads to production.").optional(),
});

/** A domain's redirect, as it is stored. Its target must serve the project, so that none can loop or dangle. */
async function redirectColumns(
  tx: Transaction,
  projectId: string,
  {
    name,
    redirect,
    redirectStatusCode,
  }: { name: string; redirect?: string | null; redirectStatusCode?: number | null },
) {
  if (!redirect) return { redirect: null, redirectStatus: null };
  const target = await tx.domain.findFirst({
    where: { projectId, name: redirect, redirect: null },
  });
  if (!target || redirect === name) {
    throw fieldError(
      "bad_request",
      "redirect",
      "Redirect to another of the project's domains, one that does not itself redirect.",
    );
  }
  return { redirect, redirectStatus: redirectStatusCode ?? DEFAULT_STATUS };
}

/** Refuses to take a domain out of service while something depends on it. */
async function requireRemovable(
  tx: Transaction,
  { name, projectId, builtIn }: DomainRow,
): Promise<void> {
  if (builtIn)
    throw new SelvedgeError(
      "conflict",
      `${name} is the project's own address, and always serves it.`,
    );
  const source = await tx.domain.findFirst({ where: { projectId, redirect: name } });
  if (source)
    throw new SelvedgeError(
      "conflict",
      `${source.name} redirects to ${name}. Change or remove it first.`,
    );
}

export async function addDomain(ctx: Context, raw: unknown): Promise<Live<Domain>> {
  refuseProtections(raw);
  const input = parseInput(domainInput, raw);
  const project = await requireProject(ctx, input, "project:write");
  const { name } = input;
  const projectId = project.id;
  return changeProject(ctx, project, "domain.add", async (tx) => {
    if (await isReservedHostname(tx, name)) {
      throw fieldError(
        "conflict",
        "name",
        `${name} is reserved for a deployment or a staged version.`,
      );
    }
    if ((await tx.domain.count({ where: { projectId } })) >= MAX_DOMAINS) {
      throw new SelvedgeError("bad_request", `A project has at most ${MAX_DOMAINS} domains.`);
    }
    const columns = await redirectColumns(tx, projectId, input);
    const [row] = await tx.domain.createManyAndReturn({
      data: [{ name, projectId, ...columns }],
      skipDuplicates: true,
    });
    if (row) return { value: toDomain(ctx.settings, row), details: { name, ...columns } };
    const isOwn = await tx.domain.count({ where: { name, projectId } });
    throw fieldError(
      "conflict",
      "name",
      `${name} already belongs to ${isOwn ? "this" : "another"} project.`,
    );
  });
}

export const updateDomainInput = domainInput.extend(expectedInput);
export const removeDomainInput = namedDomainInput.extend(expectedInput);

/** Sets, changes or with a null `redirect` ends a domain's redirect. */
export async function updateDomain(ctx: Context, raw: unknown): Promise<Live<Domain>> {
  refuseProtections(raw);
  const input = parseInput(updateDomainInput, raw);
  const project = await requireProject(ctx, input, "project:write");
  const { name } = input;
  return changeProject(ctx, project, "domain.update", async (tx) => {
    const current = await findDomain(tx, project.id, name);
    requireUnchanged(name, input.expected, toDomain(ctx.settings, current));
    const redirect = input.redirect === undefined ? current.redirect : input.redirect;
    if (redirect) await requireRemovable(tx, current);
    const redirectStatusCode = input.redirectStatusCode ?? current.redirectStatus;
    const data = await redirectColumns(tx, project.id, { name, redirect, redirectStatusCode });
    const row = await tx.domain.update({ where: { name }, data });
    return { value: toDomain(ctx.settings, row), details: { name, ...data } };
  });
}

export async function removeDomain(ctx: Context, raw: unknown): Promise<Live<Domain>> {
  const { name, ...input } = parseInput(removeDomainInput, raw);
  const project = await requireProject(ctx, input, "project:write");
  return changeProject(ctx, project, "domain.remove", async (tx) => {
    const current = await findDomain(tx, project.id, name);
    requireUnchanged(name, input.expected, toDomain(ctx.settings, current));
    await requireRemovable(tx, current);
    const row = await tx.domain.delete({ where: { name } });
    await retireHostnames(tx, "domain", [name]);
    return { value: toDomain(ctx.settings, row), details: { name } };
  });
}
