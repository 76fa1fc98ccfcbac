# The prelude as a string literal.
file(READ procedures/prelude.lua prelude)
file(CONFIGURE OUTPUT generated/prelude.inc CONTENT "R\"lua(@prelude@)lua\"" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS procedures/prelude.lua)

dsline_library(
  dsline_multivalue
  SOURCES accounts.cc
          collections.cc
          dictionary.cc
          draft.cc
          dynamic_array.cc
          export.cc
          item_counts.cc
          item_edit.cc
          items.cc
          layout.cc
          map_editor.cc
          mapped_account.cc
          mapping.cc
          row_writes.cc
          tables.cc
          values.cc
          voc.cc
          conversions/conversion.cc
          conversions/date.cc
          conversions/number.cc
          conversions/format.cc
          conversions/pattern.cc
          conversions/text.cc
          conversions/time.cc
          formats/account_directory.cc
          formats/checked_file.cc
          formats/delimited.cc
          formats/directory_file.cc
          formats/file_form.cc
          formats/hashed/proofs.cc
          formats/hashed/qm.cc
          formats/hashed/unidata.cc
          formats/hashed/universe.cc
          formats/hashed/universe_layout.cc
          formats/item_table.cc
          formats/lossless.cc
          formats/source_file.cc
          formats/tape_dump.cc
          formulas/arithmetic.cc
          formulas/array_functions.cc
          formulas/binding.cc
          formulas/correlative.cc
          formulas/expression.cc
          formulas/formula.cc
          formulas/functions.cc
          formulas/itype.cc
          formulas/number_functions.cc
          formulas/text_functions.cc
          local/import.cc
          local/local_host.cc
          procedures/catalog.cc
          procedures/channel.cc
          procedures/messages.cc
          procedures/runner.cc
          procedures/sandbox.cc
          qm/connection.cc
          qm/live_draft.cc
          qm/live_host.cc
          qm/pool.cc
  PUBLIC dsline_backend
  PRIVATE PkgConfig::GMP PkgConfig::LUA)
target_include_directories(dsline_multivalue
                           PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")
