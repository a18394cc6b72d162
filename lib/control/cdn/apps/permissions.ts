import type { Permission } from "@/lib/control/accounts/teams/permissions";
import type { AppEnvironment } from "@/lib/protocol/log/environments";

/** An app's credential reads cached data and purges, so whoever holds or stands in for it must be allowed both. */
export function appPermissions(environment: AppEnvironment): [Permission, Permission] {
  return ["env:read", environment === "production" ? "purge:production" : "purge:preview"];
}
