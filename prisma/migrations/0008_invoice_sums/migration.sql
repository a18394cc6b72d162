-- CreateTable
CREATE TABLE "InvoiceSum" (
    "installationId" TEXT NOT NULL,
    "month" TEXT NOT NULL,
    "isTest" BOOLEAN NOT NULL,
    "paid" DECIMAL(24,2) NOT NULL,
    "refunded" DECIMAL(24,2) NOT NULL,
    "unpaid" DECIMAL(24,2) NOT NULL,
    "scheduled" DECIMAL(24,2) NOT NULL,
    "revision" INTEGER NOT NULL DEFAULT 1,

    CONSTRAINT "InvoiceSum_pkey" PRIMARY KEY ("installationId","month","isTest")
);

-- AddForeignKey
ALTER TABLE "InvoiceSum" ADD CONSTRAINT "InvoiceSum_installationId_fkey" FOREIGN KEY ("installationId") REFERENCES "Installation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- Sum the invoices that exist
INSERT INTO "InvoiceSum" ("installationId", "month", "isTest", "paid", "refunded", "unpaid", "scheduled")
SELECT "installationId", to_char("invoiceDate", 'YYYY-MM'), "testResult" IS NOT NULL,
    coalesce(sum("total") FILTER (WHERE "paidAt" IS NOT NULL), 0),
    coalesce(sum("refundTotal") FILTER (WHERE "paidAt" IS NOT NULL), 0),
    coalesce(sum("total") FILTER (WHERE "state" IN ('notpaid', 'overdue')), 0),
    coalesce(sum("total") FILTER (WHERE "state" = 'scheduled'), 0)
FROM "Invoice" GROUP BY 1, 2, 3;
