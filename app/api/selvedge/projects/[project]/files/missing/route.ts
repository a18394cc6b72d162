import { findMissingFiles, missingFilesInput } from "@/lib/control/cdn/deployments/upload-files";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(async (ctx, input) => ({
  missing: await findMissingFiles(ctx, input),
})).describe("Find which files are not uploaded yet", missingFilesInput);
