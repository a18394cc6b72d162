-- CreateEnum
CREATE TYPE "CacheProfile" AS ENUM ('vercel', 'standard');

-- AlterTable
ALTER TABLE "Project" ADD COLUMN     "cacheProfile" "CacheProfile" NOT NULL DEFAULT 'vercel';
