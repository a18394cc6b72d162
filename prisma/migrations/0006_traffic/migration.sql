-- CreateTable
CREATE TABLE "TrafficSlice" (
    "id" BIGSERIAL NOT NULL,
    "projectId" TEXT NOT NULL,
    "environment" "Environment" NOT NULL,
    "region" TEXT NOT NULL,
    "startsAt" TIMESTAMP(3) NOT NULL,
    "seconds" INTEGER NOT NULL,
    "counts" TEXT NOT NULL,

    CONSTRAINT "TrafficSlice_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "RequestBatch" (
    "id" BIGSERIAL NOT NULL,
    "projectId" TEXT NOT NULL,
    "size" INTEGER NOT NULL,
    "requests" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "RequestBatch_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "TrafficSender" (
    "id" TEXT NOT NULL,
    "serial" INTEGER NOT NULL,
    "updatedAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "TrafficSender_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "TrafficSlice_projectId_startsAt_idx" ON "TrafficSlice"("projectId", "startsAt");

-- CreateIndex
CREATE INDEX "TrafficSlice_seconds_startsAt_idx" ON "TrafficSlice"("seconds", "startsAt");

-- CreateIndex
CREATE INDEX "RequestBatch_projectId_id_idx" ON "RequestBatch"("projectId", "id");

-- AddForeignKey
ALTER TABLE "TrafficSlice" ADD CONSTRAINT "TrafficSlice_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "RequestBatch" ADD CONSTRAINT "RequestBatch_projectId_fkey" FOREIGN KEY ("projectId") REFERENCES "Project"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- CreateIndex
CREATE INDEX "AuditEvent_projectId_action_createdAt_idx" ON "AuditEvent"("projectId", "action", "createdAt");
