-- CreateEnum
CREATE TYPE "NodeRole" AS ENUM ('control', 'edge');

-- AlterTable
ALTER TABLE "ChangeCounter" ADD COLUMN     "clusterId" TEXT;

-- AlterTable
ALTER TABLE "Project" ADD COLUMN     "shieldRegion" TEXT;

-- CreateTable
CREATE TABLE "ClusterNode" (
    "id" TEXT NOT NULL,
    "role" "NodeRole" NOT NULL,
    "name" TEXT NOT NULL,
    "regions" TEXT[],
    "url" TEXT NOT NULL,
    "version" TEXT NOT NULL,
    "keyHash" TEXT,
    "applied" BIGINT NOT NULL DEFAULT -1,
    "startedAt" TIMESTAMP(3) NOT NULL,
    "heardAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "ClusterNode_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "JobTurn" (
    "name" TEXT NOT NULL,
    "begunAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "JobTurn_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "StoredFile" (
    "store" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "claimedAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "StoredFile_pkey" PRIMARY KEY ("store","hash")
);

-- CreateTable
CREATE TABLE "FilePart" (
    "store" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "index" INTEGER NOT NULL,
    "content" BYTEA NOT NULL,

    CONSTRAINT "FilePart_pkey" PRIMARY KEY ("store","hash","index")
);

-- AddForeignKey
ALTER TABLE "FilePart" ADD CONSTRAINT "FilePart_store_hash_fkey" FOREIGN KEY ("store", "hash") REFERENCES "StoredFile"("store", "hash") ON DELETE CASCADE ON UPDATE CASCADE;
