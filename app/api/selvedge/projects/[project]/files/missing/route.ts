import { apiRoute } from "@/lib/http/api-route";
import { findMissingFiles, missingFilesInput } from "@/lib/projects/upload-files";

export const POST = apiRoute(async (ctx, input) => ({
  missing: await findMissingFiles(ctx, input),
})).describe("Find which files are not uploaded yet", missingFilesInput);
