import type { CommandSpec } from "@/lib/cli/invocation";
import { EDGE_FLAGS } from "./edge-flags";

export const startCommand: CommandSpec = {
  path: "start",
  summary: "Run the dashboard, the API and the edge",
  options: [
    ["--origin <url>", "stand in front of this site, as the project 'default'"],
    ["--config <file>", "a vercel.json for that site"],
    ["--profile <name>", "that site's cache profile: vercel or standard (RFC 9111)"],
    ["--demo", "run the sample shop (the default on a first try with no --origin)"],
    ["--no-demo", "never run the sample shop"],
    ["--demo-traffic", "send the shop made-up visitors (the default, unless with --json)"],
    ["--no-demo-traffic", "leave the shop alone"],
    ["--data <folder>", "where to keep the database and keys (default: .selvedge)"],
    ["--host <address>", "the address to listen on (default: 127.0.0.1)"],
    ["--port <port>", "the dashboard's and API's port; 0 picks a free one (default: 4400)"],
    ["--edge-port <port>", "the edge's port; 0 picks a free one (default: 4401)"],
    ["--public-url <url>", "the dashboard's address, if people reach it by a name"],
    ["--regions <list>", "the simulated regions (default: iad1,fra1,sin1)"],
    ["--cache-size <size>", "memory for the cache, split evenly between regions (default: 512MB)"],
    ...EDGE_FLAGS,
    ["--test-clock", "let 'selvedge clock advance' age the cache"],
    ["--no-edge", "run the dashboard and API alone"],
    ["--no-upgrade-backup", "migrate an older version's data without backing it up"],
    [
      "--throwaway",
      "keep no data unless --data is given, and stop when stdin closes",
      { hidden: true },
    ],
    ["--dev", "compile the dashboard on demand", { hidden: true }],
  ],
  examples: [
    "start",
    "start --origin http://localhost:3000",
    "start --port 0 --edge-port 0 --json",
  ],
  run: async (invocation) => (await import("./run-start")).runStart(invocation),
};
