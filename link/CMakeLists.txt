dsline_library(
  dsline_link
  SOURCES connection.cc link.cc
  PUBLIC dsline_protos dsline_common)
