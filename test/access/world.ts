import { randomBytes } from "node:crypto";
import { makeSignature } from "better-auth/crypto";
import { expect } from "vitest";
import { cookiePrefix } from "@/lib/control/accounts/auth/sessions";
import { ROLES } from "@/lib/control/accounts/teams/permissions";
import { createTeam } from "@/lib/control/accounts/teams/write-team";
import { tokenColumns } from "@/lib/control/accounts/tokens/verify-token";
import { newId, newSecret, randomLabel } from "@/lib/control/base/ids";
import { provideServices } from "@/lib/control/base/services";
import { createProject } from "@/lib/control/cdn/projects/write-projects";
import { invoiceFor, startInstalled } from "../support/marketplace";

const authSecret = randomBytes(32).toString("hex");
let foundedAtMs = Date.UTC(2000, 0);

/** A team with a project, an installed provider and a member in each role, and the owner of another team. */
export async function startWorld() {
  const plane = await startInstalled({ listed: false });
  const { db, team, project, origin } = plane;
  const { services, integration, installation } = plane;
  const settings = { ...services.settings, authSecret };
  provideServices({ ...services, settings });

  // The oldest team is the one that runs the installation, and each world must be older than the last.
  await db.team.update({ where: { id: team.id }, data: { createdAt: new Date(--foundedAtMs) } });
  const outsider = await plane.newUser("Outsider");
  const otherTeam = await createTeam(outsider, { slug: `other-${randomLabel(8)}` });
  const people = { outsider };
  for (const role of ROLES) people[role] = await plane.newMember(role);
  const bystander = await plane.newMember("VIEWER");
  const { value: otherProject } = await createProject(plane.ctx, { name: `p${randomLabel(8)}` });
  const resource = await plane.provision("pro");
  const { json: invoice } = await plane.api(
    "POST",
    "/billing/invoices",
    invoiceFor(resource, ["1.00"]),
  );
  expect(invoice).toHaveProperty("invoiceId");
  const secrets = new Map();
  /** `who` is a role, "outsider", or any person's context. */
  const idOf = (who) => (people[who] ?? who).actor.userId;

  return {
    plane,
    settings,
    resource,
    otherTeam,
    otherProject,
    isIntact: async () => (await db.project.count({ where: { id: project.id } })) === 1,
    /** Members of any input, by name. */
    known: {
      team: team.id,
      project: project.id,
      userId: bystander.actor.userId,
      deployment: project.production.id,
      originUrl: origin.url,
      siteUrl: project.url,
    },
    /** More of the team's records, which those who must be refused ask for. */
    guarded: {
      integration: integration.id,
      installation: installation.id,
      resource: resource.id,
      invoice: invoice.invoiceId,
    },

    async tokenHeaders(who, narrowing = {}) {
      const userId = idOf(who);
      const key = JSON.stringify([userId, narrowing]);
      if (!secrets.has(key)) {
        secrets.set(key, newSecret());
        await db.apiToken.create({
          data: { ...tokenColumns(secrets.get(key)), userId, name: "Walk", ...narrowing },
        });
      }
      return { authorization: `Bearer ${secrets.get(key)}` };
    },

    async sessionHeaders(who) {
      const token = newSecret();
      const expiresAt = new Date(Date.now() + 30 * 86_400_000);
      const userId = idOf(who);
      await db.session.create({ data: { id: newId("ses"), token, userId, expiresAt } });
      const value = encodeURIComponent(`${token}.${await makeSignature(token, authSecret)}`);
      return { cookie: `${cookiePrefix(settings)}.session_token=${value}` };
    },
  };
}
