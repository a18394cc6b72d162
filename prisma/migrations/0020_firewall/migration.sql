-- CreateTable
CREATE TABLE "FirewallVersion" (
    "id" TEXT NOT NULL,
    "projectId" TEXT NOT NULL,
    "state" "RuleVersionState" NOT NULL,
    "config" TEXT NOT NULL,
    "credits" TEXT NOT NULL,
    "summary" JSONB NOT NULL,
    "authorName" TEXT NOT NULL,
    "number" INTEGER,
    "previousId" TEXT,
    "modifiedAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "liveAt" TIMESTAMP(3),
    "liveByName" TEXT,

    CONSTRAINT "FirewallVersion_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "FirewallBypass" (
    "id" TEXT NOT NULL,
    "projectId" TEXT NOT NULL,
    "ip" TEXT NOT NULL,
    "hostname" TEXT NOT NULL,
    "note" TEXT NOT NULL,
    "expiresAt" TIMESTAMP(3),
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "FirewallBypass_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "FirewallFile" (
    "projectId" TEXT NOT NULL,
    "hash" TEXT NOT NULL,

    CONSTRAINT "FirewallFile_pkey" PRIMARY KEY ("projectId")
);

-- CreateIndex
CREATE INDEX "FirewallVersion_projectId_state_idx" ON "FirewallVersion"("projectId", "state");

-- CreateIndex
CREATE INDEX "FirewallBypass_projectId_idx" ON "FirewallBypass"("projectId");

-- AddForeignKey
ALTER TABLE "FirewallVersion" ADD CONSTRAINT "FirewallVersion_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "FirewallBypass" ADD CONSTRAINT "FirewallBypass_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "FirewallFile" ADD CONSTRAINT "FirewallFile_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE CASCADE ON UPDATE CASCADE;
