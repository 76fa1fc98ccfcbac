dsline_library(
  dsline_dictionary
  SOURCES local/attributes.cc
          local/core_set.cc
          local/definitions.cc
          local/engine.cc
          local/environment.cc
          local/local_path.cc
          local/occurrence_store.cc
          local/occurrences.cc
          local/type_tables.cc
  PUBLIC dsline_backend)
