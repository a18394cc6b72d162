module.exports = require("../dist/app.cjs").CacheHandler;
