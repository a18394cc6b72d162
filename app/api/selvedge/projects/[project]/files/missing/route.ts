import { apiRoute } from "@/lib/http/api-route";
import { findMissingFiles } from "@/lib/projects/upload-files";

export const POST = apiRoute(async (ctx, input) => ({
  missing: await findMissingFiles(ctx, input),
}));
