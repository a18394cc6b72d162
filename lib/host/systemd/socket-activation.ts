/** Listening sockets from a service manager, by the protocol of sd_listen_fds(3). */
import type { Invocation } from "@/lib/cli/invocation";
import { invalidArguments } from "@/lib/cli/outcome";
import { listeningAddress } from "@/lib/net/node-internals";
import { unbracket } from "@/lib/protocol/http/addresses";
import type { InheritedListeners, Listener } from "../workers/held-sockets";

const FIRST_FD = 3;

export interface Listeners extends InheritedListeners {
  control?: Listener;
}

/** By a socket's `FileDescriptorName`: what it is for, and the options that would name its address and port. */
type Roles = Record<string, [role: "plain" | "tls" | "control", host: string, port: string]>;

const ROLES: Record<"start" | "edge", Roles> = {
  start: {
    http: ["plain", "host", "edgePort"],
    https: ["tls", "host", "tlsPort"],
    control: ["control", "controlHost", "port"],
  },
  edge: { http: ["plain", "host", "port"], https: ["tls", "host", "tlsPort"] },
};

export interface Activation {
  listeners: Listeners;
  /** The flags that the sockets stand for, and that were not typed. */
  flags: string[];
}

/** The names of the descriptors that are meant for this process. Its children must not take them for theirs. */
function takeNames(env: NodeJS.ProcessEnv): string[] {
  const { LISTEN_PID, LISTEN_FDS = "0", LISTEN_FDNAMES = "" } = env;
  for (const name of ["LISTEN_PID", "LISTEN_FDS", "LISTEN_FDNAMES"]) delete env[name];
  if (Number(LISTEN_PID) !== process.pid) return [];
  if (!/^\d{1,3}$/.test(LISTEN_FDS)) throw invalidArguments("LISTEN_FDS must be a count.");
  const names = LISTEN_FDNAMES.split(":");
  return Array.from({ length: Number(LISTEN_FDS) }, (_, index) => names[index] || "unknown");
}

/**
 * Takes the sockets, and sets the options to their addresses. Call it before the settings are read: were `--host`
 * left at loopback, a server on a public socket would take itself for local, and let origins be private.
 */
export function adoptSockets(invocation: Invocation, command: "start" | "edge"): Activation {
  const roles = ROLES[command];
  const { listeners, flags }: Activation = { listeners: {}, flags: [] };
  for (const [index, name] of takeNames(process.env).entries()) {
    const fd = FIRST_FD + index;
    const refuse = (why: string) =>
      invalidArguments(`The socket "${name}" (descriptor ${fd} of LISTEN_FDS) ${why}`);
    const known = Object.hasOwn(roles, name) && roles[name];
    if (!known)
      throw refuse(
        `is unknown. Set FileDescriptorName to one of: ${Object.keys(roles).join(", ")}.`,
      );
    const [role, hostOption, portOption] = known;
    if (listeners[role])
      throw refuse("is the second of that name. One socket on [::] takes IPv4 and IPv6.");
    if (role !== "control" && invocation.flag("edge") === false)
      throw refuse("is for the edge, which --no-edge turns off.");
    const bound = listeningAddress(fd);
    if (!bound) throw refuse("is not a listening TCP socket. Use ListenStream, with Accept=no.");

    const settle = (option: string, value: string) => {
      const flag = `--${option.replace(/[A-Z]/, (capital) => `-${capital.toLowerCase()}`)}`;
      const given = invocation.text(option);
      if (given === undefined) {
        invocation.imply(option, value);
        flags.push(flag, value);
      } else if (unbracket(given) !== value && given !== "0") {
        const remedy = flags.includes(flag) ? "Give both sockets one address" : `Leave out ${flag}`;
        throw refuse(
          `is on ${bound.address} port ${bound.port}, but ${flag} is ${given}. ${remedy}.`,
        );
      }
    };
    settle(hostOption, bound.address);
    settle(portOption, String(bound.port));
    listeners[role] = { fd, port: bound.port };
  }
  return { listeners, flags };
}
