# The prelude as a string literal.
file(READ procedures/prelude.lua prelude)
file(CONFIGURE OUTPUT generated/prelude.inc CONTENT "R\"lua(@prelude@)lua\"" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS procedures/prelude.lua)

dsline_library(
  dsline_multivalue
  SOURCES accounts.cc write_set.cc
          basic/compiler/assignments.cc basic/compiler/calls.cc
          basic/compiler/compiler.cc basic/compiler/control.cc
          basic/compiler/declarations.cc basic/compiler/emitter.cc
          basic/compiler/expressions.cc basic/compiler/files.cc
          basic/compiler/parser.cc basic/compiler/preprocessor.cc
          basic/compiler/token.cc basic/compiler/token_cursor.cc
          basic/compiler/unsupported.cc basic/library.cc basic/program.cc
          basic/program_cache.cc basic/query/filter.cc basic/query/query.cc
          basic/query/selection.cc basic/runtime/array_intrinsics.cc
          basic/runtime/file_intrinsics.cc basic/runtime/indexed_text.cc
          basic/runtime/intrinsics.cc basic/runtime/list_intrinsics.cc
          basic/runtime/machine.cc basic/runtime/matrix_intrinsics.cc
          basic/runtime/meter.cc basic/runtime/number.cc
          basic/runtime/number_intrinsics.cc basic/runtime/open_files.cc
          basic/runtime/operations.cc basic/runtime/system_intrinsics.cc
          basic/runtime/text_intrinsics.cc basic/runtime/value.cc
          commands/collections.cc commands/export.cc commands/items.cc
          conversions/conversion.cc conversions/date.cc conversions/format.cc
          conversions/number.cc conversions/pattern.cc conversions/text.cc
          conversions/time.cc
          data/dictionary.cc data/dynamic_array.cc data/item_counts.cc
          data/item_edit.cc data/layout.cc data/program_files.cc data/values.cc
          data/voc.cc
          formats/account_directory.cc formats/checked_file.cc
          formats/delimited.cc formats/directory_file.cc formats/file_form.cc
          formats/item_table.cc formats/lossless.cc formats/source_file.cc
          formats/tape_dump.cc
          formats/hashed/proofs.cc formats/hashed/qm.cc
          formats/hashed/unidata.cc formats/hashed/universe.cc
          formats/hashed/universe_layout.cc
          formulas/arithmetic.cc formulas/array_functions.cc formulas/binding.cc
          formulas/correlative.cc formulas/expression.cc formulas/formula.cc
          formulas/functions.cc formulas/grammar.cc formulas/itype.cc
          formulas/number_functions.cc formulas/text_functions.cc
          indexes/index_keys.cc indexes/index_upkeep.cc
          local/file_cache.cc local/file_records.cc local/import.cc
          local/local_host.cc local/read_set.cc
          mapping/map_editor.cc mapping/mapped_account.cc mapping/mapping.cc
          procedures/catalog.cc procedures/channel.cc procedures/lua_runner.cc
          procedures/messages.cc procedures/runner.cc procedures/sandbox.cc
          qm/connection.cc qm/live_host.cc qm/live_write_set.cc qm/pool.cc
          tables/own_forms.cc tables/row_writes.cc tables/tables.cc
  PUBLIC dsline_backend
  PRIVATE OpenSSL::Crypto PkgConfig::LUA PkgConfig::RE2)
target_include_directories(dsline_multivalue
                           PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")
