-- AlterTable
ALTER TABLE "Project" ADD COLUMN     "appKeyVersion" INTEGER NOT NULL DEFAULT 0;
