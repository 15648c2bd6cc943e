vim.lsp.config('sudocode', {
  cmd = { 'sudocode', 'lsp' },
  filetypes = { 'markdown' },
  root_markers = { '.sudocode' },
  workspace_required = true,
  on_attach = function(_, buffer) vim.lsp.inlay_hint.enable(true, { bufnr = buffer }) end,
})
vim.lsp.enable('sudocode')
