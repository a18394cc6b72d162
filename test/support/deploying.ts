import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { sizePrefix } from "@/lib/cli/deploy/local-file";
import { createDeployment } from "@/lib/control/cdn/deployments/deploy";
import { uploadFiles } from "@/lib/control/cdn/deployments/upload-files";

export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** Uploads contents to the test's project, and returns their hashes. */
export function upload({ ctx, project }, ...contents) {
  async function* body() {
    for (const content of contents)
      yield* [sizePrefix(Buffer.byteLength(content)), Buffer.from(content)];
  }
  return uploadFiles(ctx, { project: project.id }, body());
}

/** Uploads `{path: content}`, and returns it as `[{path, hash}]`. */
export async function uploadNamed(plane, files) {
  const hashes = await upload(plane, ...Object.values(files));
  return Object.keys(files).map((path, index) => ({ path, hash: hashes[index] }));
}

/** Deploys to production: `files` if there are any, and otherwise the scripted origin. */
export async function deploy(plane, { files = undefined, config = undefined, ...input } = {}) {
  const [fileList] = files
    ? await upload(plane, JSON.stringify(await uploadNamed(plane, files)))
    : [];
  const { value } = await createDeployment(plane.ctx, {
    project: plane.project.id,
    environment: "production",
    originUrl: files ? undefined : plane.origin.url,
    fileList,
    config: config && JSON.stringify(config, null, 2),
    ...input,
  });
  return value;
}
