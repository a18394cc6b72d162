/** Node's floor: a server that answers every request with one response of the origin's, and does nothing else. */
import { readFileSync } from "node:fs";
import * as http2 from "node:http2";
import * as net from "node:net";
import * as tls from "node:tls";

const [sample = "", port, tlsPort, certFile = "", keyFile = ""] = process.argv.slice(2);
const response = await fetch(sample);
const body = Buffer.from(await response.arrayBuffer());
const fields = [...response.headers].filter(([name]) => !/^(connection|keep-alive)$/.test(name));

/** @param {string} connection */
function prepare(connection) {
  const lines = [...fields, ["connection", connection]].map((field) => `${field.join(": ")}\r\n`);
  return Buffer.concat([Buffer.from(`HTTP/1.1 200 OK\r\n${lines.join("")}\r\n`), body]);
}
const [kept, last] = [prepare("keep-alive"), prepare("close")];

/**
 * It takes each read for one request.
 * @param {net.Socket} socket
 */
function serveHttp1(socket) {
  socket.on("data", (bytes) => (bytes.includes(": close") ? socket.end(last) : socket.write(kept)));
}

const ignore = () => {};
const headers = Object.fromEntries(fields);
const h2 = http2.createServer();
h2.on("stream", (stream) => {
  stream.on("error", ignore).respond(headers);
  stream.end(body);
});

const pair = { cert: readFileSync(certFile), key: readFileSync(keyFile) };
tls
  .createServer({ ...pair, noDelay: true, ALPNProtocols: ["h2", "http/1.1"] }, (socket) => {
    socket.on("error", ignore);
    if (socket.alpnProtocol === "h2") h2.emit("connection", socket);
    else serveHttp1(socket);
  })
  .listen(Number(tlsPort), "127.0.0.1");
net
  .createServer({ noDelay: true }, (socket) => serveHttp1(socket.on("error", ignore)))
  .listen(Number(port), "127.0.0.1");
