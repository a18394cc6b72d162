"use client";

import { Pencil, Plus, Trash2 } from "lucide-react";
import { toast } from "sonner";
import { removeProductAction, saveProductAction } from "@/app/actions/console";
import { useAction } from "@/components/hooks/use-action";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { ConfirmButton } from "@/components/ui/confirm-button";
import { DialogButton } from "@/components/ui/dialog-button";
import { TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { orderedProperties } from "@/lib/control/marketplace/contract/metadata-schema";
import type { Integration, Product } from "@/lib/control/marketplace/model/integration";
import { NameFields } from "./name-fields";
import { SchemaField, useSchemaText } from "./schema-field";

interface ProductDialogProps {
  integration: string;
  /** Absent for a new one. */
  product?: Product;
  onClose(): void;
}

function ProductDialog({ integration, product, onClose }: ProductDialogProps) {
  const schemaText = useSchemaText();
  const action = useAction(saveProductAction, {
    fields: ["name", "slug", "description", "metadataSchema"],
    onSuccess() {
      toast.success("Product saved");
      onClose();
    },
  });
  const { errors } = action;
  return (
    <FormDialog
      title={product ? `Edit ${product.name}` : "New product"}
      description="Its plans come from the provider, which is asked whenever a setting changes."
      submitLabel="Save product"
      action={action}
      onSubmit={(values) =>
        schemaText.read(values.metadataSchema, (metadataSchema) =>
          action.run({
            slug: product?.slug,
            ...values,
            metadataSchema,
            integration,
            isNew: !product,
          }),
        )
      }
      onClose={onClose}
    >
      {product ? (
        <TextField label="Name" name="name" defaultValue={product.name} error={errors.name} />
      ) : (
        <NameFields hint="Sent as productId. It is fixed." errors={errors} />
      )}
      <TextField
        label="Description"
        name="description"
        defaultValue={product?.description}
        error={errors.description}
      />
      <SchemaField
        schema={product?.metadataSchema}
        rows={12}
        hint="JSON Schema with ui: hints. The form that provisions a resource is drawn from it."
        problem={schemaText.problem}
        errors={errors}
      />
    </FormDialog>
  );
}

const HEAD = (
  <>
    <Th>Product</Th>
    <Th wide>Slug</Th>
    <Th wide>Settings</Th>
    <Th className="w-px">
      <span className="sr-only">Actions</span>
    </Th>
  </>
);

function ProductRow({ integration, product }: { integration: Integration; product: Product }) {
  const { id, slug, name, description, metadataSchema } = product;
  const keys = orderedProperties(metadataSchema).map(([key]) => key);
  const look = { variant: "ghost", size: "icon" } as const;
  return (
    <Tr>
      <Td className="wrap-anywhere py-3">
        <p className="font-medium">{name}</p>
        <p className="text-[13px] text-muted">{description}</p>
      </Td>
      <Td wide>
        <code className="text-[13px]">{slug}</code>
      </Td>
      <Td wide>
        <span className="flex flex-wrap gap-1 text-muted">
          {keys.length === 0 && "None"}
          {keys.map((key) => (
            <Badge key={key} className="font-mono">
              {key}
            </Badge>
          ))}
        </span>
      </Td>
      <Td>
        <div className="flex justify-end gap-1">
          <DialogButton
            {...look}
            aria-label={`Edit ${name}`}
            dialog={(close) => (
              <ProductDialog integration={integration.id} product={product} onClose={close} />
            )}
          >
            <Pencil />
          </DialogButton>
          <ConfirmButton
            {...look}
            aria-label={`Remove ${name}`}
            refusal={integration.products[1] ? undefined : "An integration needs a product."}
            question={{
              title: `Remove ${name}?`,
              description: "Teams can no longer provision it. One that has resources must stay.",
              submitLabel: "Remove product",
              action: removeProductAction,
              input: { integration: integration.id, product: id },
              onDone: () => toast.success(`Removed ${name}`),
            }}
          >
            <Trash2 />
          </ConfirmButton>
        </div>
      </Td>
    </Tr>
  );
}

export function Products({ integration }: { integration: Integration }) {
  const add = (
    <DialogButton
      dialog={(close) => <ProductDialog integration={integration.id} onClose={close} />}
    >
      <Plus /> New product
    </DialogButton>
  );
  return (
    <Card
      title="Products"
      description="The kinds of resource that teams can provision."
      action={add}
    >
      <Table label="Products" head={HEAD}>
        {integration.products.map((product) => (
          <ProductRow key={product.id} integration={integration} product={product} />
        ))}
      </Table>
    </Card>
  );
}
