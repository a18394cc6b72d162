import { DASHBOARD_COOKIE_PREFIX } from "@/lib/protocol/http/cookies";

/**
 * Holds the id of a project whose checklist was dismissed, and is sent only to that project's pages.
 * The server reads it, so the page does not jump as it would for a note in local storage.
 */
export const DISMISSAL_COOKIE = `${DASHBOARD_COOKIE_PREFIX}.checklist`;

const YEAR_SECONDS = 31_536_000;

/** Call it on the project's overview. */
export function rememberDismissal(projectId: string): void {
  // biome-ignore lint/suspicious/noDocumentCookie: The Cookie Store API is missing on plain HTTP.
  document.cookie = `${DISMISSAL_COOKIE}=${projectId}; path=${location.pathname}; max-age=${YEAR_SECONDS}; samesite=lax`;
}
