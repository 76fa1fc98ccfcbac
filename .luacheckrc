std = "lua54"
max_line_length = 100

-- What backends/multivalue/procedures/prelude.lua gives a procedure.
files["examples"] = {
  globals = {"RTNCD", "RESULT"},
  read_globals = {
    "AM", "ARGS", "CALL", "COMMON", "DATE", "DBID", "DCOUNT", "DELETE", "EXTRACT", "FIELD", "ICONV",
    "INSERT", "LOCATE", "OCONV", "REPLACE", "RM", "ROWS", "SPLIT", "SVM", "TIME", "VM", "VSOPEN",
  },
}
