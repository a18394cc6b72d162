-- AlterTable
ALTER TABLE "RedirectVersion" ADD COLUMN     "authors" JSONB,
ADD COLUMN     "number" INTEGER,
ADD COLUMN     "openedBy" JSONB;

-- AlterTable
ALTER TABLE "RuleVersion" ADD COLUMN     "credits" JSONB NOT NULL DEFAULT '{}',
ADD COLUMN     "number" INTEGER;

-- CreateTable
CREATE TABLE "RedirectCredit" (
    "setId" INTEGER NOT NULL,
    "revision" INTEGER NOT NULL,
    "key" BYTEA NOT NULL,
    "authors" JSONB NOT NULL,

    CONSTRAINT "RedirectCredit_pkey" PRIMARY KEY ("setId","revision","key")
);

-- AddForeignKey
ALTER TABLE "RedirectCredit" ADD CONSTRAINT "RedirectCredit_setId_fkey" FOREIGN KEY ("setId") REFERENCES "RedirectSet"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- Number the versions that have been published
UPDATE "RuleVersion" v SET number = ranked.place FROM (
    SELECT id, row_number() OVER (PARTITION BY "projectId" ORDER BY "modifiedAt", id) AS place
    FROM "RuleVersion" WHERE state <> 'staged'
) ranked WHERE ranked.id = v.id;

UPDATE "RedirectVersion" v SET number = ranked.place FROM (
    SELECT id, row_number() OVER (PARTITION BY "setId" ORDER BY revision) AS place
    FROM "RedirectVersion" WHERE state <> 'staged'
) ranked WHERE ranked.id = v.id;
