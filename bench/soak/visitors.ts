import { randomInt } from "node:crypto";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { TOKEN } from "@/test/support/instance";
import { PATHS } from "./origin";

const anyOf = (items) => items[randomInt(items.length)];
/** Few enough that visitors meet at one fetch, and that the edge's tables fill early in the run. */
const anyTarget = () => `${anyOf(PATHS)}?${randomInt(20)}`;
const head = (line: string, ...fields: string[]) =>
  [`${line} HTTP/1.1`, "host: 127.0.0.1", ...fields, "\r\n"].join("\r\n");
const image = (url: string) => `/_next/image?w=64&q=75&url=${url}`;

export function visitors({ edgePort, port, projectId }) {
  /** Never closed from this side, so that only Selvedge can end them. */
  const abandoned = [];
  const upload = (path, ...fields) =>
    `${head(`POST ${path}`, "content-length: 99999", ...fields)}[`;
  const api = (path) => [
    port,
    upload(`/api/selvedge/projects/${projectId}${path}`, `authorization: Bearer ${TOKEN}`),
  ];
  const REQUESTS = [
    () => [edgePort, head(`GET ${anyTarget()}`)],
    () => [edgePort, head(`GET ${anyTarget()}`, "accept-encoding: gzip")],
    () => [edgePort, head(`GET ${anyTarget()}`, "authorization: Basic YTpi")],
    () => [edgePort, head("GET /fine").repeat(5)],
    () => [edgePort, head(`GET ${anyTarget()}`).repeat(3)],
    () => [edgePort, head(`GET ${anyTarget()}`, "connection: upgrade", "upgrade: websocket")],
    () => [
      edgePort,
      head(`GET ${image(anyOf(["/picture", "/resets", "/stalls", "/never-answers"]))}`),
    ],
    () => [edgePort, upload(anyTarget())],
    () => [edgePort, "GET /fine HTTP/1.1\r\nho"],
    () => api(anyOf(["/purges", "/files", "/redirects/import"])),
  ];

  function open(to: number, text: string) {
    const socket = connect(to, "127.0.0.1").on("error", () => {});
    socket.write(text);
    return socket;
  }

  return {
    /** Sends a request, reads or does not, and after a moment hangs up in one of two ways. */
    async vanish() {
      const socket = open(...anyOf(REQUESTS)());
      if (randomInt(2)) socket.resume();
      await sleep(randomInt(200));
      if (randomInt(2) && !socket.connecting) socket.resetAndDestroy();
      else socket.destroy();
    },
    /** Stops in the middle of a download or an upload. */
    stall() {
      const text = anyOf([head("GET /large"), head("GET /endless"), upload("/never-answers")]);
      abandoned.push(open(edgePort, text));
    },
    /** Stops before the end of a request's head, which Node.js waits 60 to 90 seconds for. */
    fallSilent() {
      for (const to of [edgePort, port])
        abandoned.push(open(to, anyOf(["", "GET / HTTP/1.1\r\n"])));
    },
  };
}
