dsline_library(
  dsline_store
  SOURCES backup.cc batched_reader.cc catalog.cc claims.cc commit_queue.cc
          flush_queue.cc format.cc journal.cc journaled_store.cc
          lmdb_length.cc lmdb_store.cc memory_board.cc merged_cursor.cc overlay.cc
          recent_writes.cc spaces.cc store.cc
          postgresql/board.cc postgresql/connection.cc postgresql/pool.cc
          postgresql/store.cc
  PUBLIC dsline_common
  PRIVATE PkgConfig::LMDB PkgConfig::PQ)
