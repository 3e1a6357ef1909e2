-- PEARL in Neovim 0.10 or later. Copy this file to ~/.config/nvim/plugin/.

vim.filetype.add({ extension = { prl = "pearl", pearl = "pearl", p = "pearl", P = "pearl" } })

vim.api.nvim_create_autocmd("FileType", {
  pattern = "pearl",
  callback = function(event)
    vim.bo[event.buf].commentstring = "/* %s */"
    vim.lsp.start({ name = "pearl2rs", cmd = { "pearl2rs", "lsp" }, root_dir = vim.fs.root(event.buf, "pearl.toml") })
  end,
})

vim.api.nvim_create_user_command("PearlRust", function()
  local command = { command = "pearl2rs.rust", arguments = { vim.lsp.util.make_position_params(0, "utf-16") } }
  vim.lsp.buf_request(0, "workspace/executeCommand", command, function(refusal, result)
    if refusal then
      vim.notify(refusal.message, vim.log.levels.WARN)
    elseif result then
      vim.lsp.util.open_floating_preview(vim.split(result.rust, "\n"), "rust", {})
    end
  end)
end, { desc = "Show the Rust for the statement under the cursor" })
