-- CreateEnum
CREATE TYPE "VariableType" AS ENUM ('plain', 'encrypted', 'sensitive');

-- AlterTable
ALTER TABLE "Deployment" ADD COLUMN     "config" TEXT,
ADD COLUMN     "fileBytes" BIGINT NOT NULL DEFAULT 0,
ADD COLUMN     "fileCount" INTEGER NOT NULL DEFAULT 0,
ADD COLUMN     "images" JSONB,
ADD COLUMN     "manifest" TEXT,
ADD COLUMN     "promotedFromId" TEXT,
ADD COLUMN     "redirectCount" INTEGER NOT NULL DEFAULT 0,
ADD COLUMN     "redirectFiles" JSONB NOT NULL DEFAULT '[]',
ADD COLUMN     "redirectTable" TEXT,
ADD COLUMN     "replacedId" TEXT,
ADD COLUMN     "routeCount" INTEGER NOT NULL DEFAULT 0,
ADD COLUMN     "routes" JSONB NOT NULL DEFAULT '[]',
ADD COLUMN     "warnings" TEXT[] DEFAULT ARRAY[]::TEXT[],
ALTER COLUMN "originUrl" DROP NOT NULL;

-- AlterTable
ALTER TABLE "Domain" ADD COLUMN     "builtIn" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "redirect" TEXT,
ADD COLUMN     "redirectStatus" INTEGER;

-- CreateTable
CREATE TABLE "Upload" (
    "projectId" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "deployed" BOOLEAN NOT NULL DEFAULT false,
    "claimedAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Upload_pkey" PRIMARY KEY ("projectId","hash")
);

-- CreateTable
CREATE TABLE "Variable" (
    "id" TEXT NOT NULL,
    "projectId" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "sealedValue" TEXT NOT NULL,
    "type" "VariableType" NOT NULL,
    "targets" TEXT[],
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updatedAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Variable_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "Variable_projectId_idx" ON "Variable"("projectId");

-- AddForeignKey
ALTER TABLE "Upload" ADD CONSTRAINT "Upload_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Variable" ADD CONSTRAINT "Variable_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE CASCADE ON UPDATE CASCADE;
