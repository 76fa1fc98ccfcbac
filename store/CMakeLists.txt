dsline_library(
  dsline_store
  SOURCES backup.cc batched_reader.cc catalog.cc claims.cc commit_queue.cc
          damage.cc format.cc memory_board.cc merged_cursor.cc overlay.cc
          spaces.cc store.cc
          lmdb/damaged_file.cc lmdb/data_file.cc lmdb/flush_queue.cc
          lmdb/journal.cc lmdb/journaled_store.cc lmdb/page.cc
          lmdb/recent_writes.cc lmdb/reserve.cc lmdb/store.cc lmdb/survey.cc
          lmdb/transaction.cc
          postgresql/board.cc postgresql/connection.cc postgresql/pool.cc
          postgresql/store.cc postgresql/tables.cc
  PUBLIC dsline_common
  PRIVATE PkgConfig::LMDB PkgConfig::PQ PkgConfig::XXHASH)
