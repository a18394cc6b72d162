/** How long the dashboard's long lists take to render with 100 rows and with 100,000, on PostgreSQL. */
import { chromium } from "@playwright/test";
import pg from "pg";
import { startSelvedge } from "selvedge/testing";
import { chromiumOptions } from "@/scripts/support/system-packages.mjs";
import { startPostgres } from "@/test/support/postgres";
import { SUM_INVOICES } from "@/test/support/sum-invoices";
import { judge, median, milliseconds } from "./speed/load";
import { publishRedirects } from "./speed/publish-redirects";

const PAGES = {
  Invoices: "~/billing",
  Purges: "demo-shop/settings/caches",
  Redirects: "demo-shop/cdn/redirects",
};
const LOADS = 21;

const postgres = await startPostgres();
const selvedge = await startSelvedge({ demo: true, env: { SELVEDGE_DATABASE_URL: postgres.url } });
const sql = new pg.Client(postgres.url);
const browser = await chromium.launch(chromiumOptions());
const page = await browser.newPage();

async function signUp(): Promise<void> {
  await page.goto(selvedge.setupUrl);
  await page.getByLabel("Your name").fill("Owner");
  await page.getByLabel("Email").fill("owner@example.test");
  await page.getByLabel("Password").fill("a long password");
  await page.getByRole("button", { name: "Create account" }).click();
  await page.waitForURL(/dashboard/);
  await page.goto("about:blank");
}

/** Invoices and purges are written straight to their tables, since making them one by one takes an hour. */
async function growTo(from: number, rows: number): Promise<void> {
  await sql.query(
    `INSERT INTO "Installation" (id, "integrationId", "teamId", state, "installerId", "acceptedPolicies", "updatedAt")
    SELECT 'icfg_bench', id, $1, 'active', '', '{}', now() FROM "Integration" LIMIT 1 ON CONFLICT DO NOTHING`,
    [selvedge.teamId],
  );
  await sql.query(
    `INSERT INTO "Invoice" (id, "installationId", number, state, "invoiceDate", "periodStart", "periodEnd",
      items, discounts, total, "createdAt", "updatedAt")
    SELECT 'mi_' || n, 'icfg_bench', 'INV-' || n, 'paid', now(), now(), now(), '[]', '[]', 10, now(), now()
    FROM generate_series($1::int + 1, $2) n`,
    [from, rows],
  );
  await sql.query(
    `INSERT INTO "Purge" (id, "projectId", sequence, mode, selector, values, layers, "actorId", "actorName", via, acknowledgements)
    SELECT 'prg_' || n, $3, 1000000 + n, 'invalidate', 'tags', ARRAY['tag-' || n], '{cdn}', '', 'Owner', 'api', '[]'
    FROM generate_series($1::int + 1, $2) n`,
    [from, rows, selvedge.projectId],
  );
  await sql.query(`DELETE FROM "InvoiceSum"; ${SUM_INVOICES}`);
  await publishRedirects(selvedge, rows);
  await sql.query("VACUUM ANALYZE");
}

async function loadTimes(): Promise<number[]> {
  const medians = [];
  for (const path of Object.values(PAGES)) {
    const times = [];
    const load = async () => {
      const html = await (await page.request.get(`${selvedge.url}/dashboard/main/${path}`)).text();
      if (!/INV-\d|tag-\d|\/old\/\d/.test(html)) throw new Error(`${path} shows no row.`);
    };
    for (let time = 0; time < 2 * LOADS; time++) times.push(await milliseconds(load));
    medians.push(median(times.slice(LOADS)));
  }
  return medians;
}

try {
  await sql.connect();
  await signUp();
  await growTo(0, 100);
  await loadTimes();
  const few = await loadTimes();
  await growTo(100, 100_000);
  const many = await loadTimes();
  for (const [index, name] of Object.keys(PAGES).entries()) {
    const [small = 0, large = 0] = [few[index], many[index]];
    console.log(`${name}: ${small.toFixed(0)} ms with 100, ${large.toFixed(0)} ms with 100,000`);
    judge("Against 100", large / small, "at most", 2);
  }
} finally {
  await Promise.all([browser.close(), sql.end(), selvedge.stop()]);
  await postgres.stop();
}
