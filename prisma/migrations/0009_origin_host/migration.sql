-- CreateEnum
CREATE TYPE "OriginHost" AS ENUM ('origin', 'visitor');

-- AlterTable
ALTER TABLE "Project" ADD COLUMN     "originHost" "OriginHost",
ADD COLUMN     "startupFlags" JSONB;

-- Only a new project has its Host decided by its first origin.
UPDATE "Project" SET "originHost" = 'origin';
