dsline_library(
  dsline_multivalue
  SOURCES commands.cc
          dictionary.cc
          dynamic_array.cc
          mapping.cc
          tables.cc
          values.cc
          conversions/conversion.cc
          conversions/date.cc
          conversions/number.cc
          conversions/text.cc
          conversions/time.cc
          formats/account_directory.cc
          formats/directory_file.cc
          formats/hashed_file.cc
          formats/tape_dump.cc
          formulas/arithmetic.cc
          formulas/binding.cc
          formulas/correlative.cc
          formulas/expression.cc
          formulas/formula.cc
          formulas/functions.cc
          formulas/itype.cc
          local/engine.cc
          local/import.cc
          local/layout.cc
  PUBLIC dsline_backend
  PRIVATE PkgConfig::GMP)
