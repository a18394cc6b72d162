module.exports = require("../dist/app.cjs").useCacheRemote;
