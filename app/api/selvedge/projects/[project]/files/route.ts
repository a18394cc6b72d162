import { uploadRoute } from "@/lib/http/api-route";
import { projectScopeInput } from "@/lib/projects/access";
import { uploadFiles } from "@/lib/projects/upload-files";

export const POST = uploadRoute(async (ctx, input, request) => ({
  hashes: await uploadFiles(ctx, input, request.body ?? new Blob().stream()),
})).describe("Upload files for a deployment", projectScopeInput, {
  upload: "application/octet-stream",
});
