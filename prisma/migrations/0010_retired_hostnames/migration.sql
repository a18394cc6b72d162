-- CreateEnum
CREATE TYPE "RetiredKind" AS ENUM ('domain', 'deployment');

-- CreateTable
CREATE TABLE "RetiredHostname" (
    "name" TEXT NOT NULL,
    "kind" "RetiredKind" NOT NULL,
    "retiredAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "RetiredHostname_pkey" PRIMARY KEY ("name")
);

-- CreateIndex
CREATE INDEX "RetiredHostname_kind_retiredAt_idx" ON "RetiredHostname"("kind", "retiredAt");
