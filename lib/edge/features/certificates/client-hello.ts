import type { Socket } from "node:net";

const HANDSHAKE_RECORD = 22;
const RECORD_HEAD_BYTES = 5;
const MAX_RECORD_BYTES = 16_384;
const SERVER_NAME_EXTENSION = 0;

/** Whether a record is a whole ClientHello with no server name (RFC 8446 §4.1.2). OpenSSL judges anything odd. */
function isNameless(record: Buffer): boolean {
  try {
    if (record.readUIntBE(1, 3) + 4 !== record.length) return false;
    // The type, length, version and random; then the session id, ciphers and compression methods.
    let at = 38;
    for (const width of [1, 2, 1]) at += width + record.readUIntBE(at, width);
    for (at += 2; at < record.length; at += 4 + record.readUInt16BE(at + 2))
      if (record.readUInt16BE(at) === SERVER_NAME_EXTENSION) return false;
    return true;
  } catch {
    return false;
  }
}

/** Waits for a connection's first TLS record, puts it back, and says whether the client names no server. */
export function peekClientHello(socket: Socket, done: (isNameless: boolean) => void): void {
  let head: Buffer | null = null;
  socket.on("readable", function peek() {
    head ??= socket.read(RECORD_HEAD_BYTES);
    if (!head) return;
    const isHello = head.length === RECORD_HEAD_BYTES && head[0] === HANDSHAKE_RECORD;
    const length = isHello ? head.readUInt16BE(3) : 0;
    if (length === 0 || length > MAX_RECORD_BYTES) return void socket.destroy();
    const record: Buffer | null = socket.read(length);
    if (!record) return;
    socket.off("readable", peek);
    socket.unshift(Buffer.concat([head, record]));
    done(isNameless(record));
  });
}
