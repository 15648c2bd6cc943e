#!/usr/bin/env node
require('./load-bundle.js')
  .loadBundle()
  .main(['mcp', ...process.argv.slice(2)]);
