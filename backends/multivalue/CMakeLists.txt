dsline_library(
  dsline_multivalue
  SOURCES commands.cc
          dictionary.cc
          dynamic_array.cc
          mapping.cc
          tables.cc
          values.cc
          formats/account_directory.cc
          formats/directory_file.cc
          formats/hashed_file.cc
          local/engine.cc
          local/import.cc
          local/layout.cc
  PUBLIC dsline_backend)
