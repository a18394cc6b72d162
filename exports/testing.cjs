module.exports = require("../dist/testing.cjs");
