-- Edits the plant with Neovim's own commands, and prints what they have led to.

local function await(what, condition)
  assert(vim.wait(600000, condition, 10), "waited in vain for " .. what)
end

local function line(buffer, number)
  return vim.api.nvim_buf_get_lines(buffer, number - 1, number, true)[1]
end

local function report(what, text)
  io.stdout:write(what, ": ", text, "\n")
end

local function go_to(pattern)
  vim.cmd("normal! gg")
  assert(vim.fn.search(pattern) > 0, "there is no " .. pattern)
end

vim.cmd.edit("panel.prl")
local panel = vim.api.nvim_get_current_buf()
vim.api.nvim_buf_set_lines(panel, 14, 15, true, { "\t/* Größe 🌡 */ F := cuont;" })
await("the diagnostic", function() return #vim.diagnostic.get(panel) > 0 end)
local fault = vim.diagnostic.get(panel)[1]
report("marked", line(panel, fault.lnum + 1):sub(fault.col + 1, fault.end_col))

go_to("cuont")
vim.lsp.buf.code_action({ apply = true })
await("the quick fix", function() return #vim.diagnostic.get(panel) == 0 end)
report("mended", line(panel, 15))

go_to("state.faults")
vim.lsp.buf.definition()
await("the definition", function() return vim.api.nvim_get_current_buf() ~= panel end)
report("definition", vim.fn.expand("%:t") .. ":" .. vim.fn.line("."))
vim.cmd.bwipeout()
vim.api.nvim_set_current_buf(panel)

go_to([[F := \zscount]])
vim.lsp.buf.rename("faults_seen")
await("the local rename", function() return line(panel, 15):find("faults_seen") ~= nil end)
report("renamed", line(panel, 15))

go_to("state.faults")
vim.lsp.buf.rename("current")
await("the global rename", function() return line(panel, 14):find("current") ~= nil end)
report("renamed in a closed file", line(vim.fn.bufnr("tank.prl"), 15))

vim.cmd("silent wall")
go_to("F := ")
vim.cmd.PearlRust()
await("the Rust", function() return #vim.api.nvim_list_wins() > 1 end)
for _, window in ipairs(vim.api.nvim_list_wins()) do
  local buffer = vim.api.nvim_win_get_buf(window)
  if buffer ~= panel then
    report("rust", line(buffer, vim.api.nvim_buf_line_count(buffer)))
  end
end
vim.cmd("quitall!")
