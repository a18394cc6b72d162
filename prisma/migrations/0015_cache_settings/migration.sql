-- AlterTable
ALTER TABLE "Project" ADD COLUMN     "cacheSettings" JSONB NOT NULL DEFAULT '{}';
