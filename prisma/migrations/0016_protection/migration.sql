-- AlterTable
ALTER TABLE "ChangeCounter" ADD COLUMN     "requiredGuards" TEXT[] DEFAULT ARRAY[]::TEXT[];

-- AlterTable
ALTER TABLE "ClusterNode" ADD COLUMN     "guards" TEXT[] DEFAULT ARRAY[]::TEXT[];

-- AlterTable
ALTER TABLE "Project" ADD COLUMN     "protection" JSONB NOT NULL DEFAULT '{}';
