module.exports = require("../dist/app.cjs").useCache;
