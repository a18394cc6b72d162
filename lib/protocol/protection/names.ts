/** The words of protection that every part shares. The CLI loads this, so it must not bring zod. */

/** Each is a header and a query parameter. */
export const BYPASS_FIELD = "x-vercel-protection-bypass";
export const SET_COOKIE_FIELD = "x-vercel-set-bypass-cookie";
export const BYPASS_VARIABLE = "VERCEL_AUTOMATION_BYPASS_SECRET";

/** The edge answers these itself, on a protected site. */
export const PROTECTION_PATH = "/_selvedge/protection/";
export const PASSWORD_PATH = `${PROTECTION_PATH}password`;
export const SIGN_IN_PATH = `${PROTECTION_PATH}sign-in`;
export const CALLBACK_PATH = `${PROTECTION_PATH}callback`;
/** The dashboard's page that sends a member back to `CALLBACK_PATH` with a code. */
export const AUTHORISE_PATH = "/protected";

export const DEPLOYMENT_TYPES = [
  "preview",
  "prod_deployment_urls_and_all_previews",
  "all_except_custom_domains",
  "all",
] as const;
export const ADDRESS_DEPLOYMENT_TYPES = [...DEPLOYMENT_TYPES, "production"] as const;
export type DeploymentType = (typeof ADDRESS_DEPLOYMENT_TYPES)[number];

export const PROTECTION_MODES = ["exclusive", "additional"] as const;

export const COVERAGE: Record<DeploymentType, string> = {
  preview: "Previews",
  prod_deployment_urls_and_all_previews: "Previews and deployment URLs",
  all_except_custom_domains: "All but production domains",
  all: "Everything",
  production: "Production",
};

/** A preview or a staged version, a production deployment at its generated name, or production at any other. */
export type SiteKind = "preview" | "deployment" | "production";

export function covers(type: DeploymentType, site: SiteKind): boolean {
  if (type === "all") return true;
  if (type === "preview") return site === "preview";
  return type === "production" ? site !== "preview" : site !== "production";
}

/** A project's members in Vercel's shapes, as they are read. */
export interface ProtectionSettings {
  ssoProtection: { deploymentType: (typeof DEPLOYMENT_TYPES)[number] } | null;
  passwordProtection: { deploymentType: (typeof DEPLOYMENT_TYPES)[number] } | null;
  trustedIps: {
    deploymentType: DeploymentType;
    addresses: { value: string; note?: string }[];
    protectionMode: (typeof PROTECTION_MODES)[number];
  } | null;
}

/** The members that are given, in a person's words, by label. */
export function describeProtection(settings: Partial<ProtectionSettings>): Record<string, string> {
  const { ssoProtection, passwordProtection, trustedIps } = settings;
  const coverage = (method: { deploymentType: DeploymentType } | null) =>
    method ? COVERAGE[method.deploymentType] : "Off";
  const words: Record<string, string> = {};
  if (ssoProtection !== undefined) words["Team sign-in"] = coverage(ssoProtection);
  if (passwordProtection !== undefined) words.Password = coverage(passwordProtection);
  if (trustedIps !== undefined) words["Trusted addresses"] = coverage(trustedIps);
  if (trustedIps) {
    const list = trustedIps.addresses.map(({ value }) => value).join(", ");
    words["Trusted addresses"] += ` (${trustedIps.protectionMode}): ${list}`;
  }
  return words;
}
