-- AlterTable
ALTER TABLE "Deployment" ADD COLUMN     "pool" JSONB;
