-- AlterTable
ALTER TABLE "RequestBatch" ADD COLUMN     "kind" TEXT;
