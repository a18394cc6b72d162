import { ApiClient } from "../api-client";
import type { CommandSpec, Invocation } from "../invocation";
import { CliError, invalidArguments, type Success } from "../outcome";
import { showProgress } from "../output";
import { projectPath } from "../select-project";
import { type Deployment, deploymentCommands, describeSource } from "./deployments";
import { POOL_OPTIONS, type PoolFlags, readOriginFlags } from "./pool-flags";

/** A million redirects take the server a while to read. */
const DEPLOY_TIMEOUT_MS = 600_000;

/** The folder or origin to deploy. The current folder is no default: it is more often an app's source than a site to publish. */
async function readSource(
  invocation: Invocation,
): Promise<PoolFlags & { folder?: string; originUrl?: string }> {
  const [folder, flags] = [invocation.operand(0), readOriginFlags(invocation)];
  const hasOrigin = Boolean(flags.originUrl ?? flags.origins);
  if (folder && hasOrigin) throw invalidArguments("Deploy either a folder or --origin, not both.");
  if (hasOrigin) return flags;
  if (!folder && !invocation.interactive) {
    throw new CliError("missing_arguments", "Name a folder of static files, or --origin <url>.", {
      next: [
        invocation.retry(["--origin <url>"], "Fill in the origin, or put a folder in its place"),
      ],
    });
  }
  const answer = await invocation.needOperand("<folder>", "Which folder, or which origin URL?");
  return /^https?:\/\//i.test(answer) ? { originUrl: answer } : { folder: answer };
}

async function deploy(invocation: Invocation): Promise<Success> {
  const { folder, ...source } = await readSource(invocation);
  const environment = invocation.flag("prod") ? "production" : "preview";
  const api = new ApiClient(invocation);
  const local = (path?: string) => path && invocation.path(path);
  const { gather } = await import("../deploy/gather");
  const { uploadFileList, uploadMissing } = await import("../deploy/upload");

  const { config, files, warnings } = await gather(local(folder), local(invocation.text("config")));
  showProgress();
  const path = await projectPath(invocation, api);
  const redirectFiles = config?.redirectFiles ?? [];
  const uploaded = await uploadMissing(api, path, [...files, ...redirectFiles]);
  showProgress("Deploying…");
  const json = {
    environment,
    gitBranch: invocation.text("branch"),
    ...source,
    fileList: folder && (await uploadFileList(api, path, files)),
    config: config?.text,
    redirectFiles: redirectFiles.map(({ path, hash }) => ({ path, hash })),
  };
  const { deployment } = await api.post<{ deployment: Deployment }>(`${path}/deployments`, json, {
    timeoutMs: DEPLOY_TIMEOUT_MS,
  });

  warnings.push(...deployment.warnings);
  const promote = invocation.suggest(`promote ${deployment.id}`, "Make it live");
  return {
    message: `Deployed ${describeSource(deployment)} to ${environment} at ${deployment.url}`,
    data: { deployment, uploaded, warnings, pending: api.pending },
    lines: [
      ...(folder ? [`  New files uploaded: ${uploaded}`] : []),
      ...warnings.map((warning) => `  Warning: ${warning}`),
    ],
    next: environment === "preview" ? [promote] : [],
    announce: warnings.length > 0,
  };
}

const deployCommand: CommandSpec = {
  path: "deploy",
  summary: "Deploy a folder of static files or an origin, with a host name and a cache of its own",
  operands: ["[folder]"],
  options: [
    ["--origin <url>", "the site to stand in front of; repeat it for a pool", { repeats: true }],
    ...POOL_OPTIONS,
    ["--config <file>", "a vercel.json (default: the folder's own)"],
    ["--branch <name>", "its branch; a preview takes over the domains that follow that branch"],
    ["--prod", "make it the production deployment (default: preview)"],
  ],
  examples: [
    "deploy dist",
    "deploy --origin http://localhost:3000 --config vercel.json --prod",
    "deploy --origin http://localhost:3000 --origin http://localhost:3001 --health-path /health",
  ],
  run: (invocation) => deploy(invocation).finally(showProgress),
};

export const deployCommands: CommandSpec[] = [deployCommand, ...deploymentCommands];
