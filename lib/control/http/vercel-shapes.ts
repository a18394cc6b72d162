/** Selvedge's records in the shapes that Vercel's CLI and SDK accept. Constant members are ones they require. */

import type { Team } from "@/lib/control/accounts/teams/access";
import type { Invitation, NewInvitation } from "@/lib/control/accounts/teams/invitations";
import type { Member, User } from "@/lib/control/accounts/teams/read-teams";
import type { Page } from "@/lib/control/base/pagination";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import type { Variable } from "@/lib/control/cdn/variables/read-variables";
import { type TeamWebhook, WEBHOOK_EVENTS } from "@/lib/protocol/api/webhooks";
import { settingsOf } from "@/lib/protocol/cache/settings";

export function pagination({ items, next }: Page<unknown>) {
  return { count: items.length, next, prev: null };
}

export function vercelUser(user: User) {
  // With this version the CLI always works in a team, as Selvedge does.
  return { ...user, avatar: null, version: "northstar" };
}

export function vercelTeam({ role, ...team }: Team) {
  return {
    ...team,
    avatar: null,
    description: null,
    stagingPrefix: team.slug,
    billing: { plan: "pro" },
    membership: { role, confirmed: true },
  };
}

export function vercelMember({ userId, ...member }: Member) {
  return { uid: userId, ...member, confirmed: true };
}

export function vercelInvitation(invitation: Invitation) {
  return {
    ...invitation,
    isDSyncUser: false,
    expired: invitation.expiresAt <= Date.now() || undefined,
  };
}

/** The invitation's id stands in for a user's, so that the inviter cannot learn whether the address has an account. */
export function vercelInvitee({ id, email, role, url }: NewInvitation) {
  return { uid: id, username: email, email, role, url };
}

export function vercelProject(project: Project) {
  const { name, production } = project;
  const functions = { functionDefaultRegions: [] };
  const live = production && {
    id: production.id,
    name,
    url: production.hostname,
    alias: project.hostnames,
    createdAt: production.createdAt,
    creator: null,
    plan: "pro",
    readyState: "READY",
    type: "LAMBDAS",
  };
  return {
    id: project.id,
    name,
    accountId: project.teamId,
    cacheProfile: project.cacheProfile,
    originHost: project.originHost,
    redirectToHttps: project.redirectToHttps,
    shieldRegion: project.shieldRegion,
    ...settingsOf(project),
    ssoProtection: project.ssoProtection,
    passwordProtection: project.passwordProtection,
    trustedIps: project.trustedIps,
    createdAt: project.createdAt,
    updatedAt: project.updatedAt,
    targets: live ? { production: live } : {},
    nodeVersion: "22.x",
    alias: [],
    deploymentExpiration: {},
    resourceConfig: functions,
    defaultResourceConfig: functions,
  };
}

export function vercelVariable({ value, ...variable }: Variable & { warnings?: string[] }) {
  return { ...variable, value: value ?? "", decrypted: value !== null, securityIssues: [] };
}

/** Vercel's SDK refuses an answer with an event that it does not know, so Selvedge's own are listed apart. */
export function vercelWebhook(webhook: TeamWebhook) {
  const { id, ownerId, url, events, projectIds, createdAt, updatedAt } = webhook;
  return {
    ...{ id, ownerId, url, createdAt, updatedAt },
    events: events.filter((name) => WEBHOOK_EVENTS[name].isVercels),
    selvedgeEvents: events.filter((name) => !WEBHOOK_EVENTS[name].isVercels),
    projectIds: projectIds.length > 0 ? projectIds : undefined,
  };
}
