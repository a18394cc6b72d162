import { apiRoute } from "@/lib/http/api-route";
import { downloadResponse } from "@/lib/http/text-response";
import { exportInput, exportRedirects } from "@/lib/redirects/export-redirects";
import { listRedirectsInput } from "@/lib/redirects/list-redirects";

export const GET = apiRoute(async (ctx, input) =>
  downloadResponse(await exportRedirects(ctx, input)),
).describe(
  "Export redirects as a file",
  exportInput.extend(listRedirectsInput.pick({ team: true, project: true, versionId: true }).shape),
);
