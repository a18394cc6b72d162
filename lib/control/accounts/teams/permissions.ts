export const ROLE_NAMES = {
  OWNER: "Owner",
  MEMBER: "Member",
  DEVELOPER: "Developer",
  BILLING: "Billing",
  VIEWER: "Viewer",
} as const;

export type Role = keyof typeof ROLE_NAMES;
export const ROLES = Object.keys(ROLE_NAMES) as Role[];

/** Each role in a line, for whoever is choosing one. */
export const ROLE_SUMMARIES: Record<Role, string> = {
  OWNER: "Can do everything, members and billing included.",
  MEMBER: "Deploys, publishes and purges in production, and installs integrations.",
  DEVELOPER: "Deploys to preview, purges preview and stages rules.",
  BILLING: "Sees the projects, and manages invoices and payment.",
  VIEWER: "Sees the projects, and changes nothing.",
};

export const LAST_OWNER =
  "A team needs an owner. Make someone else an Owner first, or delete the team.";

/** Who may do what. Operations enforce this table, and pages read it to explain a disabled control. */
export const PERMISSIONS = {
  "team:read": { action: "view the team and its projects", roles: ROLES },
  "team:manage": { action: "rename or delete the team", roles: ["OWNER"] },
  "members:manage": { action: "invite and remove members, and change roles", roles: ["OWNER"] },
  "activity:read": { action: "read the activity log", roles: ["OWNER", "MEMBER"] },
  "project:write": {
    action: "create projects and change their settings",
    roles: ["OWNER", "MEMBER"],
  },
  "project:delete": { action: "delete projects", roles: ["OWNER"] },
  "deploy:preview": { action: "deploy to preview", roles: ["OWNER", "MEMBER", "DEVELOPER"] },
  "deploy:production": { action: "deploy to production", roles: ["OWNER", "MEMBER"] },
  "purge:preview": { action: "purge preview", roles: ["OWNER", "MEMBER", "DEVELOPER"] },
  "purge:production": { action: "purge production", roles: ["OWNER", "MEMBER"] },
  "routes:stage": {
    action: "stage routing rules and redirects",
    roles: ["OWNER", "MEMBER", "DEVELOPER"],
  },
  "routes:publish": { action: "publish routing rules and redirects", roles: ["OWNER", "MEMBER"] },
  "firewall:stage": {
    action: "stage changes to the firewall, and see whole addresses in it",
    roles: ["OWNER", "MEMBER", "DEVELOPER"],
  },
  "firewall:publish": { action: "publish changes to the firewall", roles: ["OWNER", "MEMBER"] },
  "env:read": { action: "read environment variables", roles: ["OWNER", "MEMBER", "DEVELOPER"] },
  "webhook:manage": {
    action: "see and change the team's webhooks, and where its alerts go",
    roles: ["OWNER", "MEMBER"],
  },
  "integration:install": {
    action: "install integrations and manage their resources",
    roles: ["OWNER", "MEMBER"],
  },
  "integration:develop": {
    action: "register and edit the team's own integrations",
    roles: ["OWNER", "MEMBER"],
  },
  "billing:manage": { action: "see invoices and manage payment", roles: ["OWNER", "BILLING"] },
  "billing:record": { action: "record a payment made elsewhere", roles: ["OWNER"] },
  "edge:join": { action: "add edges to the cluster and remove them", roles: ["OWNER"] },
  "clock:advance": { action: "advance the test clock", roles: ["OWNER"] },
} as const satisfies Record<string, { action: string; roles: readonly Role[] }>;

export type Permission = keyof typeof PERMISSIONS;

/** What a token can be narrowed to. `members:manage` is left out, since it could make an owner and so widen the token's reach. */
export const TOKEN_PERMISSIONS = (Object.keys(PERMISSIONS) as Permission[]).filter(
  (permission) => permission !== "members:manage",
);

export function can(role: Role, permission: Permission): boolean {
  const roles: readonly Role[] = PERMISSIONS[permission].roles;
  return roles.includes(role);
}

function takes(permission: Permission): string {
  const names = PERMISSIONS[permission].roles.map((role) => ROLE_NAMES[role]);
  return `That takes the ${new Intl.ListFormat("en", { type: "disjunction" }).format(names)} role.`;
}

/** Why a role may not do something, or nothing if it may. */
export function refusal(role: Role, permission: Permission): string | undefined {
  if (can(role, permission)) return undefined;
  return `The ${ROLE_NAMES[role]} role may not ${PERMISSIONS[permission].action}. ${takes(permission)}`;
}

/** Why a token that reaches these teams could use a permission in none of them, or nothing if it could. */
export function uselessPermission(
  permission: Permission,
  teams: { name: string; role: Role }[],
): string | undefined {
  if (teams.some(({ role }) => can(role, permission))) return undefined;
  const held = teams.map(({ name, role }) => `${ROLE_NAMES[role]} in ${name}`).join(", ");
  const reason = held ? `your role is ${held}` : "you are in no team";
  return `This token cannot ${PERMISSIONS[permission].action} while ${reason}. ${takes(permission)}`;
}

/** What some permissions allow, in words. */
export function describePermissions(permissions: readonly string[]): string {
  return Object.entries(PERMISSIONS)
    .flatMap(([name, { action }]) => (permissions.includes(name) ? [action] : []))
    .join("; ");
}
