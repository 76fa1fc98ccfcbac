dsline_library(
  dsline_dictionary
  SOURCES tables.cc
          local/associations.cc
          local/attributes.cc
          local/core_set.cc
          local/definitions.cc
          local/domains.cc
          local/engine.cc
          local/local_path.cc
          local/occurrence_changes.cc
          local/occurrence_reads.cc
          local/occurrence_store.cc
          local/occurrences.cc
          local/restructuring.cc
          local/scopes.cc
          local/standpoint.cc
          local/structure.cc
          local/type_tables.cc
          local/versions.cc
          remote/path_tables.cc
          remote/remote_path.cc
  PUBLIC dsline_backend
  PRIVATE dsline_link)
