-- AlterTable
ALTER TABLE "ChangeCounter" ADD COLUMN     "frontDoor" JSONB;

-- AlterTable
ALTER TABLE "Project" ADD COLUMN     "redirectToHttps" BOOLEAN NOT NULL DEFAULT false;
