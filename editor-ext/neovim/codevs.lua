-- codevs for Neovim 0.7 and later. Copy this file to ~/.config/nvim/plugin/.

local languages = {
  devs = { pattern = "*.[dD][eE][vV][sS]", comment = "// %s" },
  cdpp = { pattern = "*.[mM][aA]", comment = "%% %s" },
}

-- The workspace of a file is the shared session or the repository that holds
-- it. A file in neither has none, and is checked with its package alone.
local function root_of(path)
  local dir = vim.fn.fnamemodify(path, ":p:h")
  while vim.fn.getftype(dir .. "/.codevs") == "" and vim.fn.getftype(dir .. "/.git") == "" do
    local parent = vim.fn.fnamemodify(dir, ":h")
    if parent == dir then
      return nil
    end
    dir = parent
  end
  return dir
end

local clients = {} -- the id of each workspace's client

local function attach(event)
  local root = root_of(vim.api.nvim_buf_get_name(event.buf))
  local id = clients[root or ""]
  if not (id and vim.lsp.get_client_by_id(id)) then
    local start = vim.lsp.start or vim.lsp.start_client
    id = start({
      name = "codevs",
      cmd = { "codevs", "lsp" },
      root_dir = root,
      -- A shared session needs to hear of each change at once.
      flags = { debounce_text_changes = 0 },
    })
    clients[root or ""] = id
  end
  if id then
    vim.lsp.buf_attach_client(event.buf, id)
    vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
  end
  vim.bo[event.buf].commentstring = languages[event.match].comment
end

local group = vim.api.nvim_create_augroup("codevs", {})
for filetype, language in pairs(languages) do
  vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
    group = group,
    pattern = language.pattern,
    callback = function(event)
      local first = vim.api.nvim_buf_get_lines(event.buf, 0, 1, false)[1] or ""
      if not vim.startswith(first, "//Maya ASCII") then
        vim.bo[event.buf].filetype = filetype
      end
    end,
    nested = true,
  })
  vim.api.nvim_create_autocmd("FileType", { group = group, pattern = filetype, callback = attach })
end
