// Preloaded where a program names real hosts, so that a failing test still reaches none of them.
const dns = require("node:dns");

const { lookup } = dns;
dns.lookup = (name, ...rest) =>
  name === "127.0.0.1"
    ? lookup(name, ...rest)
    : process.nextTick(rest.at(-1), new Error(`This test may not look up ${name}`));
