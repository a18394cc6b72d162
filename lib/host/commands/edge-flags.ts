import type { CommandSpec } from "@/lib/cli/invocation";

/** The flags that `start` and `edge` share. */
export const EDGE_FLAGS: NonNullable<CommandSpec["options"]> = [
  ["--image-cache-size <size>", "disk space for optimised images (default: 1GB)"],
  ["--runtime-cache-size <size>", "Runtime Cache quota per project and region (default: 64MB)"],
  [
    "--log-rate <number>",
    "requests that a project may log in a second; 0 logs none (default: 100)",
  ],
  ["--origin-timeout <duration>", "how long an origin may take to answer (default: 120s)"],
  ["--keep-alive <duration>", "how long an idle connection is kept (default: 620s)"],
  [
    "--connection-memory <size>",
    "memory for visitors' connections (default: 20MB and a quarter of the cache)",
  ],
  ["--allow-private <ranges>", "private addresses or CIDR ranges that origins may have"],
  ["--trusted-proxy <ranges>", "proxies whose X-Forwarded-* and location headers are believed"],
  ["--simulate-locations", "send made-up locations although not on loopback alone"],
  ["--hsts", "send Strict-Transport-Security from the edge"],
  ["--tls-cert <file>", "serve HTTPS and HTTP/2 with this certificate chain, in PEM"],
  ["--tls-key <file>", "the certificate's private key; both are read again when they change"],
  ["--tls-port <port>", "the edge's HTTPS port; 0 picks a free one (default: 4443)"],
  ["--advertise <host>", "the name or address at which a cluster's other nodes reach this one"],
];
