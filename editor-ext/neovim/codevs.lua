-- codevs for Neovim 0.7 and later. Copy this file to ~/.config/nvim/plugin/.

local languages = {
  devs = { pattern = "*.[dD][eE][vV][sS]", comment = "// %s" },
  cdpp = { pattern = "*.[mM][aA]", comment = "%% %s" },
  powerdevs = { pattern = "*.[pP][dD][mM]", comment = "// %s" },
}

-- From Neovim 0.11, a client's functions are methods.
local has_methods = vim.fn.has("nvim-0.11") == 1

local function call(client, name, ...)
  if has_methods then
    return client[name](client, ...)
  end
  return client[name](...)
end

local function jump(client, uri, position)
  local location = { uri = uri, range = { start = position, ["end"] = position } }
  if vim.lsp.util.show_document then
    vim.lsp.util.show_document(location, client.offset_encoding, { focus = true })
  else
    vim.lsp.util.jump_to_location(location, client.offset_encoding)
  end
end

-- Plugins name their buffers like fugitive://, and show previews in buffers of a
-- special type. Neither is a file of a package. One letter and a colon is a drive.
local function is_file(buffer)
  return vim.bo[buffer].buftype == "" and not vim.api.nvim_buf_get_name(buffer):match("^%a[%w+.-]+:[/\\:]")
end

-- The workspace of a file is the shared session or the repository that holds
-- it. A file in neither has none, and is checked with its package alone.
local function root_of(buffer)
  if not is_file(buffer) then
    return nil
  end
  local dir = vim.fn.fnamemodify(vim.api.nvim_buf_get_name(buffer), ":p:h")
  while vim.fn.getftype(dir .. "/.codevs") == "" and vim.fn.getftype(dir .. "/.git") == "" do
    local parent = vim.fn.fnamemodify(dir, ":h")
    if parent == dir then
      return nil
    end
    dir = parent
  end
  return dir
end

-- In a shared session, u and CTRL-R leave the others' edits alone.
local function own_history(client, buffer, key, direction)
  vim.keymap.set("n", key, function()
    local params = { textDocument = { uri = vim.uri_from_bufnr(buffer) } }
    for _ = 1, vim.v.count1 do
      local answer = call(client, "request_sync", "codevs/session/" .. direction, params, 5000, buffer)
      local result = answer and answer.result
      if not result and not call(client, "is_stopped") then
        return vim.notify("codevs did not answer", vim.log.levels.WARN)
      elseif not (result and result.shared) then
        vim.cmd(direction)
      elseif result.position then
        jump(client, params.textDocument.uri, result.position)
      else
        return vim.notify("Nothing of yours to " .. direction)
      end
    end
  end, { buffer = buffer, desc = direction .. " my own edit" })
end

local function take_part(client, buffer)
  own_history(client, buffer, "u", "undo")
  own_history(client, buffer, "<C-r>", "redo")
  vim.api.nvim_create_autocmd({ "BufEnter", "CursorMoved", "CursorMovedI" }, {
    group = vim.api.nvim_create_augroup("codevs_cursor_" .. buffer, {}),
    buffer = buffer,
    callback = function()
      local at = vim.lsp.util.make_position_params(0, client.offset_encoding)
      call(client, "notify", "codevs/session/didSelect", { textDocument = at.textDocument, selections = { { anchor = at.position, active = at.position } } })
    end,
  })
end

-- The keys stay Neovim's own until the server says that a buffer is in a session.
local function session_changed(_, status, context)
  for _, folder in ipairs(status.folders) do
    for _, uri in ipairs(folder.documents) do
      local buffer = vim.uri_to_bufnr(uri)
      if vim.b[buffer].codevs_client ~= context.client_id then
        vim.b[buffer].codevs_client = context.client_id
        take_part(vim.lsp.get_client_by_id(context.client_id), buffer)
      end
      vim.b[buffer].codevs_state = folder.state
    end
  end
end

-- A question would take the keys of someone who is typing, so a notice names its command.
local hints = {
  propose = ":CodevsPropose sends it to the owners, and :CodevsDrop drops it",
  review = "codevs session proposals shows it",
  resume = ":CodevsResume has the choices",
  compare = ":CodevsCompare shows both",
}
local last_kept

local function asked(_, question)
  last_kept = question.copy and question or last_kept
  vim.notify("codevs: " .. question.text .. ". " .. hints[question.action] .. ".", vim.log.levels.WARN)
end

local clients = {} -- the id of each workspace's client

local function attach(event)
  local root = root_of(event.buf)
  local id = clients[root or ""]
  if not (id and vim.lsp.get_client_by_id(id)) then
    local config = {
      name = "codevs",
      cmd = { "codevs", "lsp" },
      root_dir = root,
      -- A shared session needs to hear of each change at once.
      flags = { debounce_text_changes = 0 },
      init_options = { proposals = true, pauses = true },
      handlers = { ["codevs/session/didChange"] = session_changed, ["codevs/session/didAsk"] = asked },
      on_init = function(client)
        call(client, "request", "codevs/session/status", vim.empty_dict(), function() end)
      end,
    }
    if vim.lsp.start then
      id = vim.lsp.start(config, { bufnr = event.buf, reuse_client = function() return false end })
    else
      id = vim.lsp.start_client(config)
    end
    clients[root or ""] = id
  end
  if id then
    vim.lsp.buf_attach_client(event.buf, id)
  end
end

local function attach_model(event)
  if is_file(event.buf) then
    attach(event)
    vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
  end
end

-- Sends a request about the joined folder of the current file.
local function request(method, params, done)
  local root = root_of(0)
  local client = clients[root] and vim.lsp.get_client_by_id(clients[root])
  if not client then
    return vim.notify("codevs: this file is in no joined folder", vim.log.levels.WARN)
  end
  params.folder = vim.uri_from_fname(root)
  call(client, "request", "codevs/session/" .. method, params, function(err, result)
    if err then
      vim.notify("codevs: " .. err.message, vim.log.levels.WARN)
    elseif done then
      done(result)
    end
  end)
end

local function command(name, run, options)
  vim.api.nvim_create_user_command("Codevs" .. name, run, options or {})
end

command("Pause", function() request("pause", {}) end)
command("Drop", function() request("drop", {}) end)
command("Add", function() request("add", { uri = vim.uri_from_bufnr(0) }) end)
command("Propose", function(given)
  request("propose", { note = given.args }, function(step) vim.notify("codevs: your change is proposal " .. step.seq) end)
end, { nargs = "*" })
command("Resume", function()
  local labels = {
    ["take-session"] = "Take the session's files, and keep mine as FILE.local",
    share = "Share my files as they are, for everyone",
  }
  vim.ui.select({ "take-session", "share" }, { prompt = "Resume this folder", format_item = function(choice) return labels[choice] end }, function(choice)
    if choice then
      request("resume", { choice = choice })
    end
  end)
end)
command("Compare", function()
  if not last_kept then
    return vim.notify("codevs: no version of yours has been set aside since Neovim started")
  end
  vim.cmd("tabedit " .. vim.fn.fnameescape(vim.uri_to_fname(last_kept.file)))
  vim.cmd("vertical diffsplit " .. vim.fn.fnameescape(vim.uri_to_fname(last_kept.copy)))
end)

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
  vim.api.nvim_create_autocmd("FileType", { group = group, pattern = filetype, callback = function(event)
    attach_model(event)
    vim.bo[event.buf].commentstring = language.comment
  end })
end

-- A VLE file stays XML, so that it keeps whatever else is set up for XML.
vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  group = group,
  pattern = "*.[vV][pP][zZ]",
  callback = function(event)
    vim.bo[event.buf].filetype = "xml"
    attach_model(event)
  end,
  nested = true,
})

-- The other files of a session are edited live too.
vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  group = group,
  pattern = { "*.[mM][dD]", "*.[eE][vV]", "*.[iI][nN][cC]", "*.[cC][sS][vV]" },
  callback = function(event)
    local root = root_of(event.buf)
    if root and vim.fn.filereadable(root .. "/.codevs/session.json") == 1 then
      attach(event)
    end
  end,
})
