dsline_library(
  dsline_image
  SOURCES access.cc
          conditions.cc
          item_list.cc
          numbers.cc
          schema.cc
          tables.cc
          values.cc
          formats/eloquence_reader.cc
          local/engine.cc
          local/import.cc
          local/local_path.cc
          local/ordered_index.cc
          local/root.cc
          local/set_layout.cc
          local/set_reader.cc
          local/set_tables.cc
          local/set_writer.cc
          local/sortable_key.cc
          local/spool.cc
          schema/compiler.cc
          schema/scanner.cc
          schema/set_clauses.cc
          schema/sizes.cc
          schema/source.cc
          schema/summary.cc
  PUBLIC dsline_backend)
