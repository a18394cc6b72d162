require("../dist/app.cjs").register();
