import { projectScopeInput } from "@/lib/control/accounts/teams/access";
import { uploadFiles } from "@/lib/control/cdn/deployments/upload-files";
import { uploadRoute } from "@/lib/control/http/api-route";

export const POST = uploadRoute(async (ctx, input, request) => ({
  hashes: await uploadFiles(ctx, input, request.body ?? new Blob().stream()),
})).describe("Upload files for a deployment", projectScopeInput, {
  upload: "application/octet-stream",
});
