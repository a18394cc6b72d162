import { importFileInput, previewImport } from "@/lib/control/cdn/redirects/import-redirects";
import { incomingFile } from "@/lib/control/cdn/redirects/incoming";
import { importWithRules } from "@/lib/control/cdn/rules/import-with-rules";
import { liveResponse, uploadRoute } from "@/lib/control/http/api-route";
import { withBody } from "@/lib/control/http/redirects/read-upload";
import type { ReadOptions } from "@/lib/protocol/redirects/import-report";

export const POST = uploadRoute((ctx, input, request) =>
  withBody(request, async (body) => {
    const fileName = input.fileName ? String(input.fileName) : undefined;
    const read = (options: ReadOptions) => incomingFile(body, fileName, options);
    if (input.dryRun !== undefined && input.dryRun !== "false")
      return { summary: await previewImport(ctx, input, read) };
    const staged = await importWithRules(ctx, input, read);
    return liveResponse(staged, staged.value);
  }),
).describe(
  "Stage redirects from the file `fileName`, or with `dryRun` see what would change",
  importFileInput,
  { upload: "application/octet-stream" },
);
