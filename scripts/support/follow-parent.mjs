const CHECK_MS = 500;

/** npm passes a signal only to its shell, which dies without passing it on. Treat that as the signal. */
export function stopWithParent() {
  const parent = process.ppid;
  const timer = setInterval(() => {
    if (process.ppid === parent) return;
    clearInterval(timer);
    process.kill(process.pid, "SIGTERM");
  }, CHECK_MS).unref();
}
