dsline_library(
  dsline_store
  SOURCES catalog.cc format.cc lmdb_store.cc overlay.cc spaces.cc store.cc
  PUBLIC dsline_common
  PRIVATE PkgConfig::LMDB)
