dsline_library(
  dsline_image
  SOURCES access.cc backend.cc
          alter/alteration.cc alter/chain_ranks.cc alter/entry_conversion.cc
          alter/offences.cc alter/plan_text.cc alter/restructuring.cc
          alter/set_rewrite.cc alter/value_conversion.cc
          formats/binary_reader.cc formats/cells.cc formats/csv_reader.cc
          formats/eloquence_reader.cc formats/entry_reader.cc
          formats/file_names.cc formats/lossless.cc formats/text_writers.cc
          intrinsics/any_intrinsic.cc intrinsics/conditions.cc
          intrinsics/description.cc
          intrinsics/entry_packer.cc intrinsics/info.cc intrinsics/item_list.cc
          intrinsics/locks.cc intrinsics/row_encoding.cc intrinsics/search.cc
          local/chain_pointers.cc local/engine.cc local/entry_scan.cc
          local/keyed_entries.cc local/local_path.cc local/master_cache.cc
          local/path_reads.cc local/path_writes.cc local/set_cursor.cc
          local/set_records.cc local/set_tables.cc
          local/bulk/export.cc local/bulk/import.cc local/bulk/import_log.cc
          local/bulk/link_merger.cc
          local/bulk/link_sorter.cc local/bulk/pending_set.cc
          local/bulk/unused_keys.cc
          local/storage/entries_ahead.cc
          local/storage/entry_stream.cc local/storage/index_pack.cc
          local/storage/ordered_index.cc
          local/storage/root.cc local/storage/root_changes.cc
          local/storage/secondary_indexes.cc local/storage/set_layout.cc
          local/storage/set_reader.cc local/storage/set_writer.cc
          local/storage/verify.cc
          local/transactions/entry_log.cc local/transactions/lock_table.cc
          local/transactions/transaction_log.cc
          local/transactions/transaction_member.cc
          local/transactions/workspace.cc
          remote/remote_path.cc remote/scan_tables.cc
          schema/compiler.cc schema/key_signs.cc schema/overlay.cc
          schema/printer.cc schema/scanner.cc schema/schema.cc
          schema/set_clauses.cc schema/sizes.cc schema/source.cc
          schema/summary.cc
          tables/predicates.cc tables/row_writes.cc tables/tables.cc
          values/cells.cc values/dates.cc values/numbers.cc
          values/plain_values.cc values/sortable_key.cc values/values.cc
  PUBLIC dsline_backend dsline_link)
