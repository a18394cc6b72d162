import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { AllRedirects } from "@/lib/control/cdn/redirects/list-redirects";
import { isPermanent } from "@/lib/protocol/redirects/redirect";
import type {
  ListedRedirect,
  RedirectsPage,
  RedirectsVersion,
} from "@/lib/protocol/redirects/views";
import { liveResponse, textResponse } from "../api-route";
import type { JsonResponse } from "../describe-route";

export function vercelVersion(version: RedirectsVersion) {
  return {
    id: version.id,
    key: version.id,
    name: version.name,
    lastModified: version.liveAt ?? version.modifiedAt,
    createdBy: version.authorName,
    authors: version.authors,
    isStaging: version.state === "staged",
    isLive: version.state === "live",
    redirectCount: version.redirectCount,
    alias: version.hostname ?? undefined,
  };
}

function vercelRedirect({ previous: _, ...redirect }: ListedRedirect) {
  return { ...redirect, permanent: isPermanent(redirect.statusCode) };
}

export function stagedResponse(staged: Live<{ version: RedirectsVersion }>, notes?: string[]) {
  const { version } = staged.value;
  return liveResponse(staged, { alias: version.hostname, version: vercelVersion(version), notes });
}

export function vercelPage({ redirects, version, total, page, perPage }: RedirectsPage) {
  return {
    redirects: redirects.map(vercelRedirect),
    version: version ? vercelVersion(version) : undefined,
    pagination: { page, per_page: perPage, numPages: Math.max(1, Math.ceil(total / perPage)) },
  };
}

/** Any number of rows as a single page, without holding them. */
export function wholeListResponse({
  version,
  batches,
}: AllRedirects): JsonResponse<ReturnType<typeof vercelPage>> {
  async function* text() {
    let total = 0;
    yield '{"redirects":[';
    for await (const batch of batches)
      yield batch.map((row) => (total++ ? "," : "") + JSON.stringify(vercelRedirect(row))).join("");
    const { redirects: _, ...rest } = vercelPage({
      redirects: [],
      version,
      total,
      page: 1,
      perPage: total || 1,
    });
    yield `],${JSON.stringify(rest).slice(1)}`;
  }
  return textResponse(text(), { "content-type": "application/json" });
}
