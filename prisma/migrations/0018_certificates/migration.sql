-- CreateEnum
CREATE TYPE "CertificateSource" AS ENUM ('upload', 'acme');

-- CreateEnum
CREATE TYPE "OrderReason" AS ENUM ('domain', 'request', 'preview');

-- CreateTable
CREATE TABLE "Certificate" (
    "id" TEXT NOT NULL,
    "teamId" TEXT,
    "source" "CertificateSource" NOT NULL,
    "names" TEXT[],
    "issuer" TEXT NOT NULL,
    "chain" TEXT NOT NULL,
    "sealedKey" TEXT NOT NULL,
    "startsAt" TIMESTAMP(3) NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Certificate_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "CertificateOrder" (
    "id" TEXT NOT NULL,
    "names" TEXT[],
    "teamId" TEXT,
    "reason" "OrderReason" NOT NULL,
    "usesDns" BOOLEAN NOT NULL,
    "dueAt" TIMESTAMP(3),
    "retryAt" TIMESTAMP(3),
    "heldUntil" TIMESTAMP(3),
    "leasedUntil" TIMESTAMP(3),
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "failedValidations" TIMESTAMP(3)[] DEFAULT ARRAY[]::TIMESTAMP(3)[],
    "problem" JSONB,
    "pending" JSONB,
    "answers" JSONB NOT NULL DEFAULT '[]',
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "CertificateOrder_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "AcmeAccount" (
    "directory" TEXT NOT NULL,
    "sealedKey" TEXT NOT NULL,
    "url" TEXT,
    "email" TEXT,

    CONSTRAINT "AcmeAccount_pkey" PRIMARY KEY ("directory")
);

-- CreateIndex
CREATE INDEX "Certificate_teamId_idx" ON "Certificate"("teamId");

-- CreateIndex
CREATE INDEX "CertificateOrder_dueAt_idx" ON "CertificateOrder"("dueAt");

-- CreateIndex
CREATE INDEX "CertificateOrder_teamId_idx" ON "CertificateOrder"("teamId");

-- AddForeignKey
ALTER TABLE "Certificate" ADD CONSTRAINT "Certificate_teamId_fkey" FOREIGN KEY ("teamId") REFERENCES "Team"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "CertificateOrder" ADD CONSTRAINT "CertificateOrder_teamId_fkey" FOREIGN KEY ("teamId") REFERENCES "Team"("id") ON DELETE CASCADE ON UPDATE CASCADE;
