-- AlterTable
ALTER TABLE "Integration" ADD COLUMN     "checkStartedAt" TIMESTAMP(3),
ADD COLUMN     "secretRotatedAt" TIMESTAMP(3);
