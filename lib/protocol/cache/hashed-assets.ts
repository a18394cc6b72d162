/**
 * Files that are named by their content, whose copies outlive a deployment of the same origin.
 *
 * Their keys have the origin where others have the deployment. Only the response shows whether that is
 * safe, so one that is not is stored as if it had `Vary` on a field that holds the deployment's id.
 */
import { parseCacheControl } from "../http/cache-control";
import { headerValue } from "../http/headers";
import type { OriginHead, StorageTerms } from "./response-policy";

/** No request has it, since the edge drops each field that starts so. */
export const DEPLOYMENT_FIELD = "x-selvedge-deployment";

/** Those of Next.js, Nuxt, Astro and SvelteKit. */
const BUILD_FOLDER = /\/(?:_next\/static|_nuxt|_astro|_app\/immutable)\//;
/** These are named by a build id, which a project may keep the same from build to build. */
const BY_BUILD_ID = /\/_\w+Manifest\.js(?:on)?$|\/_nuxt\/builds\//;
/** A hexadecimal hash, which a date is not, or Vite's eight characters, which a word is not. */
const HASHED_NAME =
  /[.-](?=\d{0,63}[a-f])(?=[a-f]{0,63}\d)[\da-f]{8,64}(?:\.chunk|\.min)?\.\w{1,5}$|-(?=[a-z_-]{0,7}[A-Z\d])(?!\d{8})[\w-]{8}\.(?:m?js|css)$/;

export function isHashedAsset(target: string): boolean {
  if (!target.includes(".")) return false;
  const end = target.indexOf("?");
  const path = end === -1 ? target : target.slice(0, end);
  return (BUILD_FOLDER.test(path) || HASHED_NAME.test(path)) && !BY_BUILD_ID.test(path);
}

/** What the deployments that share their assets have in common. A static one has none. */
export function assetScope(
  deployment: Record<"projectId" | "environment", string> & {
    originUrl: string | null;
    pool?: { deployedUrl?: string } | null;
  },
): string | undefined {
  const { projectId, environment, pool } = deployment;
  const originUrl = pool?.deployedUrl ?? deployment.originUrl;
  return originUrl === null ? undefined : `${projectId} ${environment} ${originUrl} `;
}

/** The terms of a response at a hashed asset's URL. All but an `immutable` 200 stay with their deployment. */
export function assetTerms({ status, headers }: OriginHead, terms: StorageTerms): StorageTerms {
  const isImmutable = [terms.lifetimeHeader, "cache-control"].some((name) =>
    parseCacheControl(headerValue(headers, name) ?? "").has("immutable"),
  );
  if (status === 200 && isImmutable) return terms;
  return { ...terms, vary: [...new Set([...terms.vary, DEPLOYMENT_FIELD])].sort() };
}
