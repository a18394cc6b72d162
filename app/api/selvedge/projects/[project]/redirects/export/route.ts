import { apiRoute } from "@/lib/http/api-route";
import { downloadResponse } from "@/lib/http/text-response";
import { exportRedirects } from "@/lib/redirects/export-redirects";

export const GET = apiRoute(async (ctx, input) =>
  downloadResponse(await exportRedirects(ctx, input)),
);
