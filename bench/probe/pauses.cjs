// Preloaded into Selvedge's processes. An edge appends to PAUSES_FILE each gap in its event loop of 2 ms or more, with the time.
const { appendFile } = require("node:fs");
const { isMainThread } = require("node:worker_threads");

if (process.send && isMainThread) {
  let [last, gaps] = [performance.now(), ""];
  setInterval(() => {
    const now = performance.now();
    if (now - last >= 2) gaps += `${Date.now()} ${now - last}\n`;
    last = now;
  }, 1).unref();
  setInterval(() => {
    appendFile(process.env.PAUSES_FILE, gaps, () => {});
    gaps = "";
  }, 500).unref();
}
