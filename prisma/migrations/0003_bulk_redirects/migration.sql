-- CreateEnum
CREATE TYPE "RedirectVersionState" AS ENUM ('staged', 'live', 'past');

-- AlterTable
ALTER TABLE "RedirectSet" DROP CONSTRAINT "RedirectSet_pkey",
ADD COLUMN     "id" SERIAL NOT NULL,
ADD CONSTRAINT "RedirectSet_pkey" PRIMARY KEY ("id");

-- CreateTable
CREATE TABLE "RedirectVersion" (
    "id" TEXT NOT NULL,
    "setId" INTEGER NOT NULL,
    "revision" INTEGER NOT NULL,
    "skipped" INTEGER[],
    "state" "RedirectVersionState" NOT NULL,
    "name" TEXT NOT NULL,
    "redirectCount" INTEGER NOT NULL,
    "tables" TEXT[],
    "hostname" TEXT,
    "authorName" TEXT NOT NULL,
    "previousId" TEXT,
    "modifiedAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "liveAt" TIMESTAMP(3),
    "liveByName" TEXT,

    CONSTRAINT "RedirectVersion_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "RedirectRow" (
    "setId" INTEGER NOT NULL,
    "key" BYTEA NOT NULL,
    "since" INTEGER NOT NULL,
    "ended" INTEGER[],
    "touched" INTEGER NOT NULL,
    "source" TEXT NOT NULL,
    "destination" TEXT NOT NULL,
    "statusCode" INTEGER NOT NULL,
    "caseSensitive" BOOLEAN NOT NULL,
    "preserveQueryParams" BOOLEAN NOT NULL,
    "query" BOOLEAN NOT NULL,

    CONSTRAINT "RedirectRow_pkey" PRIMARY KEY ("setId","key","since")
);

-- CreateIndex
CREATE UNIQUE INDEX "RedirectVersion_setId_revision_key" ON "RedirectVersion"("setId", "revision");

-- CreateIndex
CREATE INDEX "RedirectRow_touched_setId_idx" ON "RedirectRow"("touched", "setId");

-- CreateIndex
CREATE UNIQUE INDEX "RedirectSet_projectId_key" ON "RedirectSet"("projectId");

-- AddForeignKey
ALTER TABLE "RedirectVersion" ADD CONSTRAINT "RedirectVersion_setId_fkey" FOREIGN KEY ("setId") REFERENCES "RedirectSet"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "RedirectRow" ADD CONSTRAINT "RedirectRow_setId_fkey" FOREIGN KEY ("setId") REFERENCES "RedirectSet"("id") ON DELETE CASCADE ON UPDATE CASCADE;
