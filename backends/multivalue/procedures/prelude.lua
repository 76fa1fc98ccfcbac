-- What a procedure sees, and the running of one call. runner.cc answers `ask`, and
-- trusts nothing here: it makes every check again.
local native, first_name, first_dbid, first_args, saved_common, now = ...

local AM, VM, SVM, RM = "\254", "\253", "\252", "\249"
local DEEPEST_CALL, DEEPEST_TABLE = 32, 32
local concat, format = table.concat, string.format

-- A refusal becomes an error at the line of the procedure that caused it.
local function checked(verdict, ...)
  if verdict ~= "ok" then error(..., 3) end
  return ...
end

local function pieces(text, mark)
  local list, start = {}, 1
  text = tostring(text)
  if text == "" then return list end
  if mark == "" then return {text} end
  while true do
    local from, to = text:find(mark, start, true)
    list[#list + 1] = text:sub(start, (from or 0) - 1)
    if not from then return list end
    start = to + 1
  end
end

local File = {}
File.__index = File

local function new_file(dbid, name, level)
  return setmetatable({dbid = dbid, name = name, level = level}, File)
end

local function on(file, action, ...)
  return native.ask(action, file.dbid, file.name, file.level, ...)
end

function File:read(id)
  return (checked(on(self, "read", id)))
end

-- With `wait` false, another's lock gives nil and the reason.
function File:readu(id, wait)
  local verdict, reason = on(self, "lock", id, wait == false and "" or "wait")
  if verdict == "locked" and wait == false then return nil, reason end
  checked(verdict, reason)
  return (checked(on(self, "read", id)))
end

function File:write(id, item) checked(on(self, "write", id, item, "")) end
function File:writeu(id, item) checked(on(self, "write", id, item, "keep")) end
function File:delete(id) checked(on(self, "delete", id)) end
function File:release(id) checked(on(self, "release", id or "")) end

function File:select()
  local page, at, after = {}, 1, ""
  return function()
    if at > #page then
      page, at = {checked(on(self, "select", after))}, 2
      after = page[1]
    end
    at = at + 2
    return page[at - 2], page[at - 1]
  end
end

local function serialize(value, depth)
  if getmetatable(value) == File then
    return format("F(%q,%q,%q)", value.dbid, value.name, value.level)
  end
  if type(value) == "function" then error("named common cannot keep a function", 0) end
  if type(value) ~= "table" then return format("%q", value) end
  if depth > DEEPEST_TABLE then error("named common cannot keep a table that holds itself", 0) end
  local entries = {}
  for key, each in next, value do
    entries[#entries + 1] = "[" .. serialize(key, depth + 1) .. "]=" .. serialize(each, depth + 1)
  end
  return "{" .. concat(entries, ",") .. "}"
end

local common = load("return " .. saved_common, "=common", "t", {F = new_file})()

local shared = {AM = AM, VM = VM, SVM = SVM, RM = RM, SPLIT = pieces}
for name in ([[assert error getmetatable ipairs math next pairs pcall select setmetatable
               string table tonumber tostring type utf8 xpcall]]):gmatch("%S+") do
  shared[name] = _G[name]
end
for name in ("EXTRACT REPLACE INSERT DELETE OCONV ICONV"):gmatch("%S+") do
  shared[name] = native[name]
end

local withheld = {}
for name in ("debug dofile io load loadfile os package print require"):gmatch("%S+") do
  withheld[name] = true
end
setmetatable(shared, {__index = function(_, name)
  if withheld[name] then
    error(name .. " is not available: a procedure has no terminal, files, network or processes", 2)
  end
end})

function shared.DATE() return tonumber(now) // 86400 + 732 end
function shared.TIME() return tonumber(now) % 86400 end
function shared.DCOUNT(text, mark) return #pieces(text, mark) end
function shared.FIELD(text, mark, position) return pieces(text, mark)[position] or "" end

function shared.LOCATE(wanted, list, mark)
  for position, each in ipairs(pieces(list, mark or VM)) do
    if each == tostring(wanted) then return position end
  end
  return nil
end

function shared.ROWS(rows)
  local records = {}
  for position, row in ipairs(rows) do records[position] = concat(row, AM) end
  return concat(records, RM)
end

function shared.COMMON(name)
  common[name] = common[name] or {}
  return common[name]
end

function shared.VSOPEN(dbid, name, level)
  local file = new_file(dbid, name, level or 0)
  local verdict, reason = on(file, "open")
  if verdict ~= "ok" then return nil, 0, reason end
  return file, 1
end

local function run(name, source, dbid, args)
  local globals = setmetatable({DBID = dbid, ARGS = args}, {__index = shared})
  local code, result = assert(load(source, "=" .. name, "t", globals))(dbid, args)
  if code == nil then code, result = globals.RTNCD, globals.RESULT end
  if code == nil then error(name .. " set no RTNCD", 0) end
  if result ~= nil and type(result) ~= "string" and type(result) ~= "number" then
    error(name .. ": RESULT must be a string or a number", 0)
  end
  return (code == true or tonumber(code) == 1) and 1 or 0, tostring(result or "")
end

local depth = 0

-- The gateway runs a BASIC routine, and asks back for any Lua that the routine calls.
local function call_basic(name, dbid, args)
  local verdict, first, second, third = native.ask("basic", name, dbid, args)
  while verdict == "call" do
    local ran, code, result = pcall(shared.CALL, first, tonumber(second), third)
    if not ran then code, result = 0, tostring(code) end
    verdict, first, second, third = native.ask("return", code, result)
  end
  if verdict ~= "ok" then return 0, first end
  return tonumber(first), second
end

function shared.CALL(name, dbid, args)
  if depth == DEEPEST_CALL then error(name .. ": procedures are nested too deeply", 0) end
  local source, savepoint = checked(native.ask("enter", name))
  if not source then return call_basic(name, dbid, tostring(args or "")) end
  depth = depth + 1
  local ran, code, result = pcall(run, name, source, dbid, tostring(args or ""))
  depth = depth - 1
  if not ran then code, result = 0, tostring(code) end
  native.ask("leave", savepoint, code)
  return code, result
end

local code, result = shared.CALL(first_name, tonumber(first_dbid), first_args)
native.ask("done", code, result, code == 1 and serialize(common, 0) or "")
