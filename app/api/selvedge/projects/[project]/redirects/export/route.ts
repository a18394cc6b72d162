import {
  exportInput,
  exportRedirects,
  listRedirectsInput,
} from "@/lib/control/cdn/redirects/list-redirects";
import { apiRoute, downloadResponse } from "@/lib/control/http/api-route";

export const GET = apiRoute(async (ctx, input) =>
  downloadResponse(await exportRedirects(ctx, input)),
).describe(
  "Export redirects as a file",
  exportInput.extend(listRedirectsInput.pick({ team: true, project: true, versionId: true }).shape),
);
