/** Runs Bobbin on its own. See the README beside this file. */
import { setTimeout as sleep } from "node:timers/promises";
import { createProvider } from "./server";

const { SELVEDGE_URL = "http://127.0.0.1:4400", PORT = "4500", BOBBIN_FILE } = process.env;
const { INTEGRATION_CLIENT_ID: clientId, INTEGRATION_CLIENT_SECRET: clientSecret } = process.env;
if (!clientId || !clientSecret) {
  console.error(
    "Set INTEGRATION_CLIENT_ID and INTEGRATION_CLIENT_SECRET, which registering gives you.",
  );
  process.exit(2);
}

const { server, tick } = createProvider({
  platformUrl: SELVEDGE_URL,
  credentials: async () => ({ clientId, clientSecret }),
  file: BOBBIN_FILE,
});
server.listen(Number(PORT), "127.0.0.1", () =>
  console.log(`Bobbin is at http://127.0.0.1:${PORT}`),
);
while (true) {
  await sleep(1000);
  await tick().catch((error) => console.error(String(error)));
}
