dsline_library(
  dsline_store
  SOURCES catalog.cc claims.cc format.cc lmdb_store.cc memory_board.cc
          overlay.cc spaces.cc store.cc
  PUBLIC dsline_common
  PRIVATE PkgConfig::LMDB)
