import { expect, test } from "vitest";
import { parse } from "@/test/support/dry-cli";
import { readSettings } from "./settings";

async function read(flags) {
  const run = async (invocation) => {
    const { frontDoor, controlHost } = await readSettings(invocation);
    return { message: `${frontDoor.dashboardHostname ?? "not the edge's"}, ${controlHost}` };
  };
  return (await parse(`start --host 0.0.0.0 ${flags}`.split(" "), run)).message;
}

const NAMED = "--public-url https://cdn.example.test";
const FILES = "--tls-cert cert.pem --tls-key key.pem";

test.each([
  [`${NAMED} --trusted-proxy 127.0.0.1`, "not the edge's, 0.0.0.0"],
  [`${NAMED} ${FILES}`, "not the edge's, 0.0.0.0"],
  [`${NAMED} ${FILES} --tls-port 443`, "cdn.example.test, 0.0.0.0"],
  [`${NAMED} ${FILES} --tls-port 443 --no-edge-dashboard`, "not the edge's, 0.0.0.0"],
  [`${NAMED} --edge-dashboard`, "cdn.example.test, 127.0.0.1"],
  [`${NAMED} --edge-dashboard --control-host 10.0.0.1`, "cdn.example.test, 10.0.0.1"],
  ["--public-url http://server.example.test:4400", "not the edge's, 0.0.0.0"],
  ["--edge-dashboard", "--edge-dashboard needs a --public-url with a host name."],
  ["--preview-domain *.example.test", "--preview-domain must be a domain"],
  ["--geoip a.mmdb --simulate-locations", "leave out --simulate-locations"],
])(
  "with %s, the dashboard's name and the control port's address are: %s",
  async (flags, expected) => {
    expect(await read(flags)).toContain(expected);
  },
);
