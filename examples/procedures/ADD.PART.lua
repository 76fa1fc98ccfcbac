-- Adds a part to a job of the WORKSHOP account, and answers with the job's parts.
-- ARGS: the job, the part, the quantity and the charge.
local job, part = EXTRACT(ARGS, 1, 1), EXTRACT(ARGS, 1, 2)
local quantity, charge = math.tointeger(tonumber(EXTRACT(ARGS, 1, 3))), EXTRACT(ARGS, 1, 4)
local cents, bad = ICONV(charge, "MD2")
if not quantity or quantity < 1 then return 0, "the quantity must be 1 or more" end
if charge == "" or bad ~= 0 then return 0, "the charge must be an amount" end

local jobs = VSOPEN(DBID, "JOBS", 0)
if not jobs then return 0, "JOBS cannot be opened" end
local item = jobs:readu(job)
if not item then return 0, "there is no job " .. job end

local line = DCOUNT(EXTRACT(item, 5), VM) + 1
item = REPLACE(item, 5, line, part)
item = REPLACE(item, 6, line, quantity)
item = REPLACE(item, 7, line, cents)
jobs:write(job, item)

local rows = {}
for value = 1, line do
  rows[value] = {EXTRACT(item, 5, value), (OCONV(EXTRACT(item, 7, value), "MD2"))}
end
return 1, ROWS(rows)
