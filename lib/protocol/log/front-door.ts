/** The host names that are the installation's own, and no project's: the dashboard's, and those of previews. */

import { z } from "zod";

const BUILT_IN = ".localhost";

export const frontDoorSchema = z.object({
  /** Where people reach the dashboard, through the edges or not. */
  dashboardUrl: z.string().optional(),
  /** Set if the edges serve the dashboard. */
  dashboardHostname: z.string().optional(),
  previewDomain: z.string().optional(),
  /** Set with `--acme`, under which a preview gets its certificate at its first handshake. */
  ordersCertificates: z.boolean().optional(),
  /** The dashboard's earlier names, and earlier preview domains as wildcards. */
  formerNames: z.array(z.string()).optional(),
});
export type FrontDoor = z.infer<typeof frontDoorSchema>;

/** Whether it is the dashboard's name, or any name under the preview domain. */
export function isOwnHostname(door: FrontDoor, hostname: string): boolean {
  const { dashboardHostname, previewDomain } = door;
  return (
    hostname === dashboardHostname ||
    (previewDomain !== undefined && hostname.endsWith(`.${previewDomain}`))
  );
}

/** Old links to such a name must not lead to the project that answers for unknown hosts. */
export function wasOwnHostname({ formerNames = [] }: FrontDoor, hostname: string): boolean {
  return formerNames.some((name) =>
    name.startsWith("*.") ? hostname.endsWith(name.slice(1)) : hostname === name,
  );
}

/**
 * The name that is shown for a deployment or a staged version. Only its `.localhost` name is stored,
 * so the preview domain can change without a change to any of them.
 */
export function previewHostname({ previewDomain }: FrontDoor, stored: string): string {
  if (!previewDomain || !stored.endsWith(BUILT_IN)) return stored;
  return `${stored.slice(0, -BUILT_IN.length)}.${previewDomain}`;
}

/** The stored name that a name one label under the preview domain stands for. */
export function storedHostname(door: FrontDoor, hostname: string): string | undefined {
  if (!door.previewDomain || hostname === door.dashboardHostname) return undefined;
  const dot = hostname.indexOf(".");
  return hostname.slice(dot + 1) === door.previewDomain
    ? hostname.slice(0, dot) + BUILT_IN
    : undefined;
}
