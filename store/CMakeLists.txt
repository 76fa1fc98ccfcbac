dsline_library(
  dsline_store
  SOURCES backup.cc buffered_writer.cc call_scope.cc catalog.cc damage.cc
          format.cc keyspaces.cc merged_cursor.cc store.cc
          lmdb/damaged_file.cc lmdb/data_file.cc lmdb/flush_queue.cc
          lmdb/journal.cc lmdb/journaled_store.cc lmdb/page.cc
          lmdb/recent_writes.cc lmdb/reserve.cc lmdb/store.cc lmdb/survey.cc
          lmdb/transaction.cc lmdb/tree_search.cc
          locks/locks.cc locks/memory_lock_manager.cc
          log/archiver.cc log/author.cc log/commit_log.cc log/log_file.cc
          log/logged_store.cc log/records.cc log/replay.cc
          postgresql/batched_reader.cc postgresql/claims.cc postgresql/glances.cc
          postgresql/connection.cc postgresql/lock_manager.cc postgresql/pool.cc
          postgresql/commit_locks.cc postgresql/store.cc postgresql/tables.cc
  PUBLIC dsline_common
  PRIVATE PkgConfig::LMDB PkgConfig::PQ PkgConfig::XXHASH PkgConfig::ZSTD)
