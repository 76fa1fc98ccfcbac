# The prelude as a string literal.
file(READ procedures/prelude.lua prelude)
file(CONFIGURE OUTPUT generated/prelude.inc CONTENT "R\"lua(@prelude@)lua\"" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS procedures/prelude.lua)

dsline_library(
  dsline_multivalue
  SOURCES accounts.cc write_set.cc
          commands/collections.cc commands/export.cc commands/items.cc
          conversions/conversion.cc conversions/date.cc conversions/format.cc
          conversions/number.cc conversions/pattern.cc conversions/text.cc
          conversions/time.cc
          data/dictionary.cc data/dynamic_array.cc data/item_counts.cc
          data/item_edit.cc data/layout.cc data/values.cc data/voc.cc
          formats/account_directory.cc formats/checked_file.cc
          formats/delimited.cc formats/directory_file.cc formats/file_form.cc
          formats/item_table.cc formats/lossless.cc formats/source_file.cc
          formats/tape_dump.cc
          formats/hashed/proofs.cc formats/hashed/qm.cc
          formats/hashed/unidata.cc formats/hashed/universe.cc
          formats/hashed/universe_layout.cc
          formulas/arithmetic.cc formulas/array_functions.cc formulas/binding.cc
          formulas/correlative.cc formulas/expression.cc formulas/formula.cc
          formulas/functions.cc formulas/itype.cc formulas/number_functions.cc
          formulas/text_functions.cc
          indexes/index_keys.cc indexes/index_upkeep.cc
          local/file_records.cc local/import.cc local/local_host.cc
          mapping/map_editor.cc mapping/mapped_account.cc mapping/mapping.cc
          procedures/catalog.cc procedures/channel.cc procedures/messages.cc
          procedures/runner.cc procedures/sandbox.cc
          qm/connection.cc qm/live_host.cc qm/live_write_set.cc qm/pool.cc
          tables/own_forms.cc tables/row_writes.cc tables/tables.cc
  PUBLIC dsline_backend
  PRIVATE PkgConfig::LUA)
target_include_directories(dsline_multivalue
                           PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")
