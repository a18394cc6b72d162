-- CreateEnum
CREATE TYPE "TestCard" AS ENUM ('succeeds', 'declines', 'fails_once');

-- CreateEnum
CREATE TYPE "InvoiceState" AS ENUM ('draft', 'pending', 'scheduled', 'invoiced', 'notpaid', 'overdue', 'paid', 'refund_requested', 'refunded');

-- CreateEnum
CREATE TYPE "CreditState" AS ENUM ('unpaid', 'due', 'sending', 'failed', 'credited', 'cancelled');

-- CreateEnum
CREATE TYPE "InstallationState" AS ENUM ('installing', 'active', 'uninstalling', 'removed');

-- CreateEnum
CREATE TYPE "GrantKind" AS ENUM ('code', 'refresh', 'import');

-- CreateEnum
CREATE TYPE "CallDirection" AS ENUM ('outbound', 'inbound', 'webhook');

-- AlterTable
ALTER TABLE "Variable" ADD COLUMN     "connectionId" TEXT;

-- CreateTable
CREATE TABLE "BillingAccount" (
    "teamId" TEXT NOT NULL,
    "card" "TestCard" NOT NULL DEFAULT 'succeeds',
    "invoiceCount" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "BillingAccount_pkey" PRIMARY KEY ("teamId")
);

-- CreateTable
CREATE TABLE "PlanSpan" (
    "id" BIGSERIAL NOT NULL,
    "installationId" TEXT NOT NULL,
    "partnerId" TEXT NOT NULL,
    "resourceName" TEXT,
    "planId" TEXT,
    "planType" TEXT,
    "startedAt" TIMESTAMP(3) NOT NULL,
    "endedAt" TIMESTAMP(3),

    CONSTRAINT "PlanSpan_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Invoice" (
    "id" TEXT NOT NULL,
    "serial" BIGSERIAL NOT NULL,
    "installationId" TEXT NOT NULL,
    "number" TEXT,
    "externalId" TEXT,
    "state" "InvoiceState" NOT NULL,
    "invoiceDate" TIMESTAMP(3) NOT NULL,
    "periodStart" TIMESTAMP(3) NOT NULL,
    "periodEnd" TIMESTAMP(3) NOT NULL,
    "memo" TEXT,
    "items" JSONB NOT NULL,
    "discounts" JSONB NOT NULL,
    "total" DECIMAL(14,2) NOT NULL,
    "refundTotal" DECIMAL(14,2) NOT NULL DEFAULT 0,
    "refundPending" DECIMAL(14,2),
    "refundReason" TEXT,
    "testResult" "InvoiceState",
    "failedCharges" INTEGER NOT NULL DEFAULT 0,
    "dueAt" TIMESTAMP(3),
    "paidAt" TIMESTAMP(3),
    "refundedAt" TIMESTAMP(3),
    "createdAt" TIMESTAMP(3) NOT NULL,
    "updatedAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Invoice_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "InvoiceEvent" (
    "id" BIGSERIAL NOT NULL,
    "invoiceId" TEXT NOT NULL,
    "state" "InvoiceState" NOT NULL,
    "note" TEXT NOT NULL,
    "amount" DECIMAL(14,2) NOT NULL DEFAULT 0,
    "at" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "InvoiceEvent_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Purchase" (
    "invoiceId" TEXT NOT NULL,
    "partnerId" TEXT NOT NULL,
    "requestKey" TEXT,
    "buyerId" TEXT,
    "credit" "CreditState" NOT NULL DEFAULT 'unpaid',
    "problem" TEXT,
    "leasedUntil" TIMESTAMP(3),

    CONSTRAINT "Purchase_pkey" PRIMARY KEY ("invoiceId")
);

-- CreateTable
CREATE TABLE "Balance" (
    "installationId" TEXT NOT NULL,
    "partnerId" TEXT NOT NULL,
    "cents" DECIMAL(20,6) NOT NULL,
    "credit" TEXT,
    "nameLabel" TEXT,
    "timestamp" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Balance_pkey" PRIMARY KEY ("installationId","partnerId")
);

-- CreateTable
CREATE TABLE "Threshold" (
    "installationId" TEXT NOT NULL,
    "partnerId" TEXT NOT NULL,
    "planId" TEXT NOT NULL,
    "minimumCents" INTEGER NOT NULL,
    "purchaseCents" INTEGER NOT NULL,
    "monthlyCents" INTEGER NOT NULL,
    "metadata" TEXT NOT NULL,

    CONSTRAINT "Threshold_pkey" PRIMARY KEY ("installationId","partnerId")
);

-- CreateTable
CREATE TABLE "UsageDay" (
    "installationId" TEXT NOT NULL,
    "day" TEXT NOT NULL,
    "timestamp" TIMESTAMP(3) NOT NULL,
    "periodStart" TIMESTAMP(3) NOT NULL,
    "periodEnd" TIMESTAMP(3) NOT NULL,
    "items" JSONB NOT NULL,
    "discounts" JSONB NOT NULL,
    "usage" JSONB NOT NULL,

    CONSTRAINT "UsageDay_pkey" PRIMARY KEY ("installationId","day")
);

-- CreateTable
CREATE TABLE "SigningKey" (
    "generation" INTEGER NOT NULL,
    "kid" TEXT NOT NULL,
    "publicJwk" JSONB NOT NULL,
    "sealedPrivateKey" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "SigningKey_pkey" PRIMARY KEY ("generation")
);

-- CreateTable
CREATE TABLE "Integration" (
    "id" TEXT NOT NULL,
    "teamId" TEXT NOT NULL,
    "slug" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "description" TEXT NOT NULL DEFAULT '',
    "category" TEXT,
    "listed" BOOLEAN NOT NULL DEFAULT true,
    "baseUrl" TEXT NOT NULL,
    "loginUrl" TEXT,
    "webhookUrl" TEXT,
    "importUrl" TEXT,
    "eulaUrl" TEXT,
    "privacyUrl" TEXT,
    "issuer" TEXT,
    "installationBilling" BOOLEAN NOT NULL DEFAULT false,
    "shortLivedTokens" BOOLEAN NOT NULL DEFAULT false,
    "metadataSchema" JSON,
    "sealedClientSecret" TEXT NOT NULL,
    "checkReport" JSONB,
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updatedAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Integration_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Product" (
    "id" TEXT NOT NULL,
    "integrationId" TEXT NOT NULL,
    "slug" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "description" TEXT NOT NULL DEFAULT '',
    "metadataSchema" JSON NOT NULL,
    "position" INTEGER NOT NULL,

    CONSTRAINT "Product_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Installation" (
    "id" TEXT NOT NULL,
    "integrationId" TEXT NOT NULL,
    "teamId" TEXT NOT NULL,
    "state" "InstallationState" NOT NULL,
    "current" BOOLEAN DEFAULT true,
    "installerId" TEXT NOT NULL,
    "uninstallerId" TEXT,
    "acceptedPolicies" JSONB NOT NULL,
    "metadata" JSONB NOT NULL DEFAULT '{}',
    "sealedFirstToken" TEXT,
    "status" TEXT,
    "externalId" TEXT,
    "billingPlan" JSONB,
    "notification" JSONB,
    "disabled" BOOLEAN NOT NULL DEFAULT false,
    "refreshAt" TIMESTAMP(3),
    "waitEndsAt" TIMESTAMP(3),
    "finalizeAt" TIMESTAMP(3),
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updatedAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Installation_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "InstallationToken" (
    "hash" TEXT NOT NULL,
    "installationId" TEXT NOT NULL,
    "expiresAt" TIMESTAMP(3),
    "revoked" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "InstallationToken_pkey" PRIMARY KEY ("hash")
);

-- CreateTable
CREATE TABLE "Grant" (
    "hash" TEXT NOT NULL,
    "kind" "GrantKind" NOT NULL,
    "installationId" TEXT NOT NULL,
    "userId" TEXT NOT NULL,
    "state" TEXT,
    "expiresAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Grant_pkey" PRIMARY KEY ("hash")
);

-- CreateTable
CREATE TABLE "Resource" (
    "id" TEXT NOT NULL,
    "installationId" TEXT NOT NULL,
    "productId" TEXT NOT NULL,
    "partnerId" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "status" TEXT NOT NULL,
    "ownership" TEXT NOT NULL DEFAULT 'owned',
    "metadata" JSONB NOT NULL,
    "billingPlan" JSONB,
    "notification" JSONB,
    "protocolSettings" JSONB,
    "extras" JSONB,
    "sealedSecrets" TEXT NOT NULL,
    "edgeConfig" JSONB,
    "edgeConfigUpdatedAt" TIMESTAMP(3),
    "refreshAt" TIMESTAMP(3),
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updatedAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Resource_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Connection" (
    "id" TEXT NOT NULL,
    "resourceId" TEXT NOT NULL,
    "projectId" TEXT NOT NULL,
    "targets" TEXT[],
    "prefix" TEXT NOT NULL DEFAULT '',
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Connection_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "ExperimentationItem" (
    "resourceId" TEXT NOT NULL,
    "id" TEXT NOT NULL,
    "fields" JSONB NOT NULL,

    CONSTRAINT "ExperimentationItem_pkey" PRIMARY KEY ("resourceId","id")
);

-- CreateTable
CREATE TABLE "Transfer" (
    "codeHash" TEXT NOT NULL,
    "installationId" TEXT NOT NULL,
    "providerClaimId" TEXT NOT NULL,
    "resourceIds" TEXT[],
    "targetId" TEXT,
    "billingPlan" JSONB,
    "expiresAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Transfer_pkey" PRIMARY KEY ("codeHash")
);

-- CreateTable
CREATE TABLE "Attempt" (
    "subject" TEXT NOT NULL,
    "fingerprint" TEXT NOT NULL,
    "idempotencyKey" TEXT NOT NULL,
    "leasedUntil" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Attempt_pkey" PRIMARY KEY ("subject")
);

-- CreateTable
CREATE TABLE "Webhook" (
    "id" TEXT NOT NULL,
    "serial" BIGSERIAL NOT NULL,
    "integrationId" TEXT NOT NULL,
    "installationId" TEXT NOT NULL,
    "type" TEXT NOT NULL,
    "body" TEXT NOT NULL,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "nextAttemptAt" TIMESTAMP(3),
    "giveUpAt" TIMESTAMP(3) NOT NULL,
    "delivered" BOOLEAN NOT NULL DEFAULT false,
    "leasedUntil" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Webhook_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "LoggedCall" (
    "id" BIGSERIAL NOT NULL,
    "integrationId" TEXT NOT NULL,
    "installationId" TEXT,
    "webhookId" TEXT,
    "direction" "CallDirection" NOT NULL,
    "name" TEXT NOT NULL,
    "method" TEXT NOT NULL,
    "url" TEXT NOT NULL,
    "requestHeaders" JSONB NOT NULL,
    "requestBody" TEXT NOT NULL,
    "status" INTEGER,
    "responseBody" TEXT NOT NULL,
    "ok" BOOLEAN NOT NULL,
    "problems" TEXT[],
    "warnings" TEXT[],
    "durationMs" INTEGER NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "LoggedCall_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "PlanSpan_installationId_partnerId_idx" ON "PlanSpan"("installationId", "partnerId");

-- CreateIndex
CREATE UNIQUE INDEX "Invoice_serial_key" ON "Invoice"("serial");

-- CreateIndex
CREATE INDEX "Invoice_installationId_serial_idx" ON "Invoice"("installationId", "serial");

-- CreateIndex
CREATE INDEX "Invoice_dueAt_idx" ON "Invoice"("dueAt");

-- CreateIndex
CREATE INDEX "InvoiceEvent_invoiceId_idx" ON "InvoiceEvent"("invoiceId");

-- CreateIndex
CREATE UNIQUE INDEX "Purchase_requestKey_key" ON "Purchase"("requestKey");

-- CreateIndex
CREATE INDEX "Purchase_credit_idx" ON "Purchase"("credit");

-- CreateIndex
CREATE UNIQUE INDEX "SigningKey_kid_key" ON "SigningKey"("kid");

-- CreateIndex
CREATE UNIQUE INDEX "Integration_slug_key" ON "Integration"("slug");

-- CreateIndex
CREATE INDEX "Integration_teamId_idx" ON "Integration"("teamId");

-- CreateIndex
CREATE UNIQUE INDEX "Product_integrationId_slug_key" ON "Product"("integrationId", "slug");

-- CreateIndex
CREATE INDEX "Installation_integrationId_idx" ON "Installation"("integrationId");

-- CreateIndex
CREATE INDEX "Installation_finalizeAt_idx" ON "Installation"("finalizeAt");

-- CreateIndex
CREATE INDEX "Installation_refreshAt_idx" ON "Installation"("refreshAt");

-- CreateIndex
CREATE UNIQUE INDEX "Installation_teamId_integrationId_current_key" ON "Installation"("teamId", "integrationId", "current");

-- CreateIndex
CREATE INDEX "InstallationToken_installationId_idx" ON "InstallationToken"("installationId");

-- CreateIndex
CREATE INDEX "Resource_refreshAt_idx" ON "Resource"("refreshAt");

-- CreateIndex
CREATE UNIQUE INDEX "Resource_installationId_partnerId_key" ON "Resource"("installationId", "partnerId");

-- CreateIndex
CREATE INDEX "Connection_projectId_idx" ON "Connection"("projectId");

-- CreateIndex
CREATE UNIQUE INDEX "Connection_resourceId_projectId_key" ON "Connection"("resourceId", "projectId");

-- CreateIndex
CREATE UNIQUE INDEX "Webhook_serial_key" ON "Webhook"("serial");

-- CreateIndex
CREATE INDEX "Webhook_nextAttemptAt_idx" ON "Webhook"("nextAttemptAt");

-- CreateIndex
CREATE INDEX "Webhook_integrationId_serial_idx" ON "Webhook"("integrationId", "serial");

-- CreateIndex
CREATE INDEX "LoggedCall_integrationId_id_idx" ON "LoggedCall"("integrationId", "id");

-- CreateIndex
CREATE INDEX "LoggedCall_webhookId_idx" ON "LoggedCall"("webhookId");

-- CreateIndex
CREATE INDEX "Variable_connectionId_idx" ON "Variable"("connectionId");

-- AddForeignKey
ALTER TABLE "BillingAccount" ADD CONSTRAINT "BillingAccount_teamId_fkey" FOREIGN KEY ("teamId") REFERENCES "Team"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "PlanSpan" ADD CONSTRAINT "PlanSpan_installationId_fkey" FOREIGN KEY ("installationId") REFERENCES "Installation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Invoice" ADD CONSTRAINT "Invoice_installationId_fkey" FOREIGN KEY ("installationId") REFERENCES "Installation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "InvoiceEvent" ADD CONSTRAINT "InvoiceEvent_invoiceId_fkey" FOREIGN KEY ("invoiceId") REFERENCES "Invoice"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Purchase" ADD CONSTRAINT "Purchase_invoiceId_fkey" FOREIGN KEY ("invoiceId") REFERENCES "Invoice"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Balance" ADD CONSTRAINT "Balance_installationId_fkey" FOREIGN KEY ("installationId") REFERENCES "Installation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Threshold" ADD CONSTRAINT "Threshold_installationId_fkey" FOREIGN KEY ("installationId") REFERENCES "Installation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "UsageDay" ADD CONSTRAINT "UsageDay_installationId_fkey" FOREIGN KEY ("installationId") REFERENCES "Installation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Integration" ADD CONSTRAINT "Integration_teamId_fkey" FOREIGN KEY ("teamId") REFERENCES "Team"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Product" ADD CONSTRAINT "Product_integrationId_fkey" FOREIGN KEY ("integrationId") REFERENCES "Integration"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Installation" ADD CONSTRAINT "Installation_integrationId_fkey" FOREIGN KEY ("integrationId") REFERENCES "Integration"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Installation" ADD CONSTRAINT "Installation_teamId_fkey" FOREIGN KEY ("teamId") REFERENCES "Team"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "InstallationToken" ADD CONSTRAINT "InstallationToken_installationId_fkey" FOREIGN KEY ("installationId") REFERENCES "Installation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Grant" ADD CONSTRAINT "Grant_installationId_fkey" FOREIGN KEY ("installationId") REFERENCES "Installation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Resource" ADD CONSTRAINT "Resource_installationId_fkey" FOREIGN KEY ("installationId") REFERENCES "Installation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Resource" ADD CONSTRAINT "Resource_productId_fkey" FOREIGN KEY ("productId") REFERENCES "Product"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Connection" ADD CONSTRAINT "Connection_resourceId_fkey" FOREIGN KEY ("resourceId") REFERENCES "Resource"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Connection" ADD CONSTRAINT "Connection_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "ExperimentationItem" ADD CONSTRAINT "ExperimentationItem_resourceId_fkey" FOREIGN KEY ("resourceId") REFERENCES "Resource"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Transfer" ADD CONSTRAINT "Transfer_installationId_fkey" FOREIGN KEY ("installationId") REFERENCES "Installation"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Webhook" ADD CONSTRAINT "Webhook_integrationId_fkey" FOREIGN KEY ("integrationId") REFERENCES "Integration"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "LoggedCall" ADD CONSTRAINT "LoggedCall_integrationId_fkey" FOREIGN KEY ("integrationId") REFERENCES "Integration"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "LoggedCall" ADD CONSTRAINT "LoggedCall_webhookId_fkey" FOREIGN KEY ("webhookId") REFERENCES "Webhook"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Variable" ADD CONSTRAINT "Variable_connectionId_fkey" FOREIGN KEY ("connectionId") REFERENCES "Connection"("id") ON DELETE CASCADE ON UPDATE CASCADE;
