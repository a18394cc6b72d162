-- AlterTable
ALTER TABLE "Deployment" ADD COLUMN     "gitBranch" TEXT;

-- AlterTable
ALTER TABLE "Domain" ADD COLUMN     "deploymentId" TEXT,
ADD COLUMN     "gitBranch" TEXT;

-- CreateTable
CREATE TABLE "DomainClaim" (
    "name" TEXT NOT NULL,
    "projectId" TEXT NOT NULL,
    "token" TEXT NOT NULL,
    "redirect" TEXT,
    "redirectStatus" INTEGER,
    "gitBranch" TEXT,
    "deploymentId" TEXT,
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "DomainClaim_pkey" PRIMARY KEY ("projectId","name")
);

-- CreateIndex
CREATE INDEX "Deployment_projectId_gitBranch_createdAt_idx" ON "Deployment"("projectId", "gitBranch", "createdAt");

-- AddForeignKey
ALTER TABLE "DomainClaim" ADD CONSTRAINT "DomainClaim_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE CASCADE ON UPDATE CASCADE;
