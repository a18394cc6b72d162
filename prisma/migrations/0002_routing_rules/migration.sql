-- CreateEnum
CREATE TYPE "RuleVersionState" AS ENUM ('staged', 'live', 'past');

-- CreateTable
CREATE TABLE "RedirectSet" (
    "projectId" TEXT NOT NULL,

    CONSTRAINT "RedirectSet_pkey" PRIMARY KEY ("projectId")
);

-- CreateTable
CREATE TABLE "RuleVersion" (
    "id" TEXT NOT NULL,
    "projectId" TEXT NOT NULL,
    "state" "RuleVersionState" NOT NULL,
    "rules" JSONB NOT NULL,
    "ruleCount" INTEGER NOT NULL,
    "hostname" TEXT,
    "authorName" TEXT NOT NULL,
    "previousId" TEXT,
    "modifiedAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "liveAt" TIMESTAMP(3),
    "liveByName" TEXT,

    CONSTRAINT "RuleVersion_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "RuleVersion_projectId_state_idx" ON "RuleVersion"("projectId", "state");

-- CreateIndex
CREATE INDEX "RuleVersion_projectId_liveAt_idx" ON "RuleVersion"("projectId", "liveAt");

-- AddForeignKey
ALTER TABLE "RedirectSet" ADD CONSTRAINT "RedirectSet_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "RuleVersion" ADD CONSTRAINT "RuleVersion_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE CASCADE ON UPDATE CASCADE;
