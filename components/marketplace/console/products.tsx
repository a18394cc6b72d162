"use client";

import { Pencil, Plus, Trash2 } from "lucide-react";
import { toast } from "sonner";
import { removeProductAction, saveProductAction } from "@/app/actions/console";
import { useEdit } from "@/components/hooks/use-edit";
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
import { describeSchema, SchemaField, useSchemaText } from "./schema-field";

interface ProductDialogProps {
  integration: string;
  /** Absent for a new one. */
  product?: Product;
  onClose(): void;
}

const NO_SETTINGS: Product["metadataSchema"] = { type: "object", properties: {} };

function describeProduct({ name, description, metadataSchema }: Product) {
  return { Name: name, Description: description, ...describeSchema(metadataSchema) };
}

function ProductDialog({ integration, product, onClose }: ProductDialogProps) {
  const schemaText = useSchemaText();
  const action = useEdit(saveProductAction, {
    current: product,
    describe: describeProduct,
    fields: ["name", "slug", "description", "metadataSchema"],
    onSuccess() {
      toast.success("Product saved");
      onClose();
    },
  });
  const { errors, seen } = action;
  function submit({ slug, name, description, metadataSchema: text }: Record<string, string>) {
    schemaText.read(text, (metadataSchema = NO_SETTINGS) => {
      const values = { name, description, metadataSchema };
      if (!seen) return action.save({ integration, slug, isNew: true }, values);
      const target = { integration, slug: seen.slug };
      // The order of a schema's settings is that of its form, and `save` does not count order as a change.
      if (JSON.stringify(metadataSchema) === JSON.stringify(seen.metadataSchema))
        action.save(target, values);
      else action.save({ ...target, metadataSchema }, values, ["metadataSchema"]);
    });
  }
  return (
    <FormDialog
      title={product ? `Edit ${product.name}` : "New product"}
      description="Its plans come from the provider, which is asked whenever a setting changes."
      submitLabel="Save product"
      action={action}
      onSubmit={submit}
      onClose={onClose}
    >
      {product ? (
        <TextField label="Name" name="name" defaultValue={product.name} error={errors.name} />
      ) : (
        <NameFields hint="Your server gets it as the product's id. It is fixed." errors={errors} />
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
              current: product,
              describe: describeProduct,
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
