dsline_library(
  dsline_dictionary
  SOURCES tables.cc
          local/engine.cc local/local_path.cc local/open_context.cc
          local/type_tables.cc
          local/definitions/core_set.cc local/definitions/definitions.cc
          local/definitions/domains.cc local/definitions/restructuring.cc
          local/definitions/scopes.cc local/definitions/structure.cc
          local/definitions/versions.cc
          local/occurrences/associations.cc local/occurrences/attributes.cc
          local/occurrences/changes.cc local/occurrences/occurrence_store.cc
          local/occurrences/occurrences.cc local/occurrences/reads.cc
          remote/path_tables.cc remote/remote_path.cc
  PUBLIC dsline_backend
  PRIVATE dsline_link)
