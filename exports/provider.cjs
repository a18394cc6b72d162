require("../dist/provider.cjs").registerProvider();
