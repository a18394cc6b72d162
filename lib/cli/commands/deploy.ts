import { ApiClient } from "../api-client";
import type { CommandSpec } from "../invocation";
import { projectPath } from "../select-project";

const deployCommand: CommandSpec = {
  path: "deploy",
  summary: "Make a deployment, with a host name and a cache of its own",
  options: [
    ["--origin <url>", "the site to stand in front of"],
    ["--prod", "make it the production deployment (default: preview)"],
  ],
  examples: [
    "deploy --origin http://localhost:3001",
    "deploy --origin http://localhost:3000 --prod",
  ],
  async run(invocation) {
    const [originUrl] = await invocation.need({
      usage: "--origin <url>",
      question: "What is the origin's URL?",
      value: invocation.text("origin"),
    });
    const environment = invocation.flag("prod") ? "production" : "preview";
    const api = new ApiClient(invocation);
    const path = `${await projectPath(invocation, api)}/deployments`;
    const { deployment } = await api.request<{ deployment: { url: string } }>("POST", path, {
      json: { originUrl, environment },
    });
    return {
      message: `Deployed to ${environment} at ${deployment.url}`,
      data: { deployment, pending: api.pending },
    };
  },
};

export const deployCommands: CommandSpec[] = [deployCommand];
