// Preloaded to append to the file DIALS each address that the process connects to, and each name that it looks up.
const dns = require("node:dns");
const { appendFileSync } = require("node:fs");
const { Socket } = require("node:net");

function note(owner, method, describe) {
  const original = owner[method];
  owner[method] = function (...given) {
    appendFileSync(process.env.DIALS, `${describe(...given.flat())}\n`);
    return original.apply(this, given);
  };
}

note(Socket.prototype, "connect", (first, second) => {
  const { host, port, path } = typeof first === "object" ? first : { host: second, port: first };
  return path ?? `${host}:${port}`;
});
note(dns.promises, "lookup", (name) => name);
