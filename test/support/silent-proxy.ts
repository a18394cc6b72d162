import { once } from "node:events";
import net from "node:net";
import { onTestFinished } from "vitest";

/** A TCP proxy before a URL on loopback. Like a NAT, it can forget connections, and tell neither end. */
export async function startSilentProxy(target: string) {
  const url = new URL(target);
  const port = Number(url.port);
  const links = [];
  let lastWords: string | undefined;
  const server = net.createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
    const upstream = net.connect({ port, host: "127.0.0.1", allowHalfOpen: true, noDelay: true });
    const link = { sockets: [client, upstream], isSilent: proxy.isDown };
    links.push(link);
    for (const [from, to] of [link.sockets, link.sockets.toReversed()]) {
      from.on("error", () => {});
      from.on("end", () => link.isSilent || to.end());
      from.on("close", () => link.isSilent || to.destroy());
      from.on("data", (chunk) => {
        if (link.isSilent) return;
        to.write(chunk);
        if (!lastWords || !chunk.includes(lastWords)) return;
        link.isSilent = true;
        lastWords = undefined;
      });
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of links.flatMap(({ sockets }) => sockets)) socket.destroy();
  });
  url.port = `${server.address().port}`;

  const proxy = {
    url: url.href,
    /** While it is set, new connections are silent too. */
    isDown: false,
    connections: () => links.length,
    /** The connections that are open carry nothing more, in either direction. */
    silence() {
      for (const link of links) link.isSilent = true;
    },
    /** The same for the next connection that carries `words`, once they have passed. */
    silenceAfter(words: string) {
      lastWords = words;
    },
  };
  return proxy;
}
