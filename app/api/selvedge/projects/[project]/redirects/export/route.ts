import { apiRoute } from "@/lib/http/api-route";
import { exportRedirects } from "@/lib/redirects/export-redirects";
import { textResponse } from "@/lib/redirects/http/bodies";

export const GET = apiRoute(async (ctx, input) => {
  const { text, contentType, fileName } = await exportRedirects(ctx, input);
  return textResponse(text, {
    "content-type": contentType,
    "content-disposition": `attachment; filename="${fileName}"`,
  });
});
