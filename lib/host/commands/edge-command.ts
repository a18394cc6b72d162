import type { CommandSpec } from "@/lib/cli/invocation";
import { EDGE_FLAGS } from "./edge-flags";

export const edgeCommand: CommandSpec = {
  path: "edge",
  summary: "Run one edge of a cluster",
  options: [
    ["--join <urls>", "a control plane's address, or several with commas between"],
    ["--region <name>", "the region that this edge serves"],
    ["--data <folder>", "where to keep its snapshot and files (default: .selvedge-edge)"],
    ["--host <address>", "the address to listen on (default: 127.0.0.1)"],
    ["--port <port>", "the port; 0 picks a free one (default: 4401)"],
    ["--cache-size <size>", "memory for the cache (default: 512MB)"],
    ...EDGE_FLAGS,
  ],
  examples: ["edge --join http://10.0.0.1:4400 --region fra1 --host 0.0.0.0"],
  run: async (invocation) => (await import("./run-edge")).runEdge(invocation),
};
