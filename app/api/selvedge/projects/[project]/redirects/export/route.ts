import { exportInput, exportRedirects } from "@/lib/control/cdn/redirects/export-redirects";
import { listRedirectsInput } from "@/lib/control/cdn/redirects/list-redirects";
import { apiRoute } from "@/lib/control/http/api-route";
import { downloadResponse } from "@/lib/control/http/text-response";

export const GET = apiRoute(async (ctx, input) =>
  downloadResponse(await exportRedirects(ctx, input)),
).describe(
  "Export redirects as a file",
  exportInput.extend(listRedirectsInput.pick({ team: true, project: true, versionId: true }).shape),
);
